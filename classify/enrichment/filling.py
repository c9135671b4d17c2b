"""Writes what was found. It fills blanks and renews its own values, and touches nothing that anyone else wrote."""

import re
from typing import Any

from classify.enrichment.adapters.base import Data
from classify.enrichment.cache import still_good
from classify.enrichment.eligibility import lock_unchanged
from classify.enrichment.models import Answer, CompanyProfile, ContactProfile, Subject
from crm.companies.models import Company
from crm.companies.services import create_company, update_company
from crm.contacts.edits import apply_fields
from crm.contacts.models import Contact
from crm.contacts.services import save_edits
from crm.timeline.services import Entry
from nukipa.core.actors import Actor
from nukipa.core.events.services import publish
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.values import fold

ENRICHER = Actor.system("enrichment")
PLACE = ("address.city", "address.state", "address.country")

of_contact = prepared(lambda contact_id: ContactProfile.objects.filter(contact_id=contact_id))
of_company = prepared(lambda company_id: CompanyProfile.objects.filter(company_id=company_id).select_related("company"))
_with_domain = prepared(lambda domain: Company.objects.filter(domain=domain))


def is_column(record: Contact | Company, name: str) -> bool:
    """Other fields, such as the tech stack, are kept only in the profile."""
    return hasattr(record, name.partition(".")[0])


def value_of(record: Contact | Company, name: str) -> Any:
    column, _, part = name.partition(".")
    return getattr(record, column).get(part) if part else getattr(record, column)


def is_ours(record: Contact | Company, found: Data, name: str) -> bool:
    return name in found and (not is_column(record, name) or value_of(record, name) == found[name]["value"])


def is_open(record: Contact | Company, found: Data, name: str) -> bool:
    return not is_column(record, name) or value_of(record, name) in (None, "") or is_ours(record, found, name)


def source_of(answer: Answer, value: Any) -> Data:
    return {"value": value, "provider": answer.provider, "at": answer.created_at.isoformat()}


def _take(record: Contact | Company, found: Data, answer: Answer, data: Data) -> Data:
    """Notes the sources in `found`, and returns the values that are new."""
    taken = {}
    for name, value in data.items():
        is_repeat = name in found and found[name]["value"] == value
        was_removed = is_repeat and not is_ours(record, found, name)
        if is_open(record, found, name) and not was_removed:
            found[name] = source_of(answer, value)
            if not is_repeat:
                taken[name] = value
    return taken


def fill(seen: Contact, answers: dict[Subject, Answer]) -> tuple[ContactProfile, list[str]]:
    """Inside a transaction. Returns the profile, and the names of the fields that changed."""
    if Subject.COMPANY in answers:
        lock_name("companies")
    contact = lock_unchanged(seen)
    profile = of_contact.first(contact.pk) or ContactProfile(contact=contact)
    fields: Data = {}
    filled = []
    if answer := answers.get(Subject.CONTACT):
        for name, value in _take(contact, profile.found, answer, _about_person(contact, profile, answer)).items():
            filled.append(name)
            column, _, part = name.partition(".")
            if is_column(contact, name):
                fields[column] = fields.get(column, getattr(contact, column)) | {part: value} if part else value
    if (answer := answers.get(Subject.COMPANY)) and (company := _company_for(contact, profile, answer)):
        filled += [f"company.{name}" for name in _fill_company(company, answer)]
        if contact.company_id is None:
            fields["company"], profile.found["company_name"] = company, source_of(answer, company.name)
            filled.append("company_name")
    if answer := answers.get(Subject.EMAIL):
        if profile.verdicts.get(answer.key, {}).get("value") != answer.data["email_status"]:
            filled.append("email_status")
        profile.verdicts[answer.key] = source_of(answer, answer.data["email_status"])
    save_row(profile)
    _tell(contact, fields, filled, answers)
    return profile, filled


def _about_person(contact: Contact, profile: ContactProfile, answer: Answer) -> Data:
    """A place is one fact: a typed country must not get a city from another."""
    data = still_good(answer)
    typed = [name for name in PLACE if not is_open(contact, profile.found, name)]
    if any(fold(str(value_of(contact, name))) != fold(data.get(name, "")) for name in typed):
        return {name: value for name, value in data.items() if name not in PLACE}
    return data


def _company_for(contact: Contact, profile: ContactProfile, answer: Answer) -> Company | None:
    domain, name = answer.key, answer.data.get("name", answer.key)
    holder = _with_domain.first(domain)
    if own := contact.company:
        is_it = own == holder or (own.domain is None and _is_named_alike(own.name, name, domain))
        return own if is_it else None
    if "company_name" in profile.found and holder and profile.found["company_name"]["value"] == holder.name:
        return None  # Someone has undone this very link.
    namesake = Company.objects.filter(name_key=fold(name), domain=None).order_by("id").first()
    return holder or namesake or create_company(ENRICHER, {"name": name})


def _is_named_alike(typed: str, found: str, domain: str) -> bool:
    """A lead may name one company and write from another's domain, such as their agency's."""
    ours, *theirs = (re.sub(r"\W", "", fold(name)) for name in (typed, found, domain.partition(".")[0]))
    return any(ours == each or (min(len(ours), len(each)) > 3 and (ours in each or each in ours)) for each in theirs)


def _fill_company(company: Company, answer: Answer) -> list[str]:
    profile = of_company.first(company.pk) or CompanyProfile(company=company)
    data = {name: value for name, value in still_good(answer).items() if name != "name"}
    if not _with_domain(answer.key):
        data["domain"] = answer.key
    taken = _take(company, profile.found, answer, data)
    save_row(profile)
    update_company(ENRICHER, company.pk, {name: value for name, value in taken.items() if is_column(company, name)})
    if company.import_id:  # This is no edit that should save it from the import's undo.
        Company.objects.filter(pk=company.pk).update(import_id=company.import_id)
    return list(taken)


def _tell(contact: Contact, fields: Data, filled: list[str], answers: dict[Subject, Answer]) -> None:
    body = {"sources": {subject.value: answer.provider for subject, answer in answers.items()}, "fields": filled}
    if filled:
        save_edits(ENRICHER, [apply_fields(contact, fields)], entries=[Entry(contact, "enrichment", body)])
    if answers:
        publish("crm.contact.enriched", {"contact_id": contact.pk, **body}, actor=ENRICHER, contact_id=contact.pk)
