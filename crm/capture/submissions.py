"""Takes in a form's submission. Anyone can send one under any address, so it may only fill blanks."""

import json
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from crm.capture.answers import read
from crm.capture.models import Form, HeldSubmission
from crm.companies.services import hold_companies
from crm.consents.opt_ins import take_from_form
from crm.consents.suppressions import welcome_back
from crm.contacts import identity, services
from crm.contacts.models import UTM_FIELDS, Contact
from crm.timeline.models import Activity
from crm.timeline.services import Entry, already_recorded, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.events.services import draft
from nukipa.core.ids import digest
from nukipa.core.live.announcements import announce

MOST_HELD_PER_FORM = 1000


@transaction.atomic
def submit(
    form: Form, answers: dict[str, Any], origin: dict[str, str], submission_id: str = "", ip_address: str | None = None
) -> Activity:
    """The same answers with the same `submission_id`, as from a double click, count once."""
    reading = read(form.questions, answers)
    content = json.dumps([str(form.pk), submission_id, answers], sort_keys=True)
    dedupe_key = f"form:{digest(content)}" if submission_id else None
    if earlier := already_recorded(dedupe_key):
        return earlier
    actor = Actor.system("form", label=f"Form “{form.name}”")
    fields = {**reading.contact_fields, **origin, "source": f"form:{form.name}", "source_form_id": form.pk}
    remarks = list(reading.remarks)
    hold_companies()
    try:
        contact = identity.find_and_lock(fields.get("email"), fields.get("phone"))
    except identity.SharedPhone:
        # The visitor cannot be told, and no colleague may be picked by chance: keep them apart.
        contact = Contact.objects.select_for_update(no_key=True).filter(phone=fields["phone"], email=None).first()
        remarks.append("Other contacts share this phone number. Check whether this is one of them.")
    is_new = contact is None
    if is_new:
        welcome_back([fields.get("email"), fields.get("phone")])
    if contact is None:
        contact = services.insert(actor, fields)
    else:
        services.change(actor, contact, _blanks_only(contact, fields))
    if reading.consents:
        proof = {"ip_address": ip_address, "evidence_url": origin.get("landing_url", form.submit_url)}
        take_from_form(actor, contact, reading.consents, is_new=is_new, must_confirm=form.double_opt_in, **proof)
    body = {
        "form_id": form.pk,
        "form": form.name,
        "message": answers.get("message", ""),
        "fields": {key: value for key, value in answers.items() if key != "message"},
        "origin": origin,
        "remarks": remarks,
    }
    submitted = draft("crm.form.submitted", {"contact_id": contact.pk, "form_id": form.pk}, contact.pk)
    return record(actor, [Entry(contact, "form_submission", body, dedupe_key)], events=[submitted])[0]


def _blanks_only(contact: Contact, fields: Mapping[str, Any]) -> dict[str, Any]:
    blanks = {name: value for name, value in fields.items() if name != "custom" and not getattr(contact, name)}
    # A first touch is one visit. Parts of a later one must not be mixed into it.
    if any(getattr(contact, name) for name in UTM_FIELDS):
        blanks = {name: value for name, value in blanks.items() if name not in UTM_FIELDS}
    if contact.landing_url:
        blanks.pop("referrer_url", None)
    if contact.source:
        blanks.pop("source_form_id", None)
    custom = {key: value for key, value in fields.get("custom", {}).items() if contact.custom.get(key) in (None, "")}
    try:
        values.json_object(contact.custom | custom)
    except ValidationError:  # Refusing would show that the contact is known. The timeline has the answers.
        return blanks
    return blanks | {"custom": custom}


@transaction.atomic
def hold(form: Form, answers: dict[str, Any], origin: dict[str, str]) -> None:
    read(form.questions, answers)
    HeldSubmission.objects.create(form=form, answers=answers, origin=origin)
    HeldSubmission.objects.filter(pk__in=form.held.order_by("-id").values("pk")[MOST_HELD_PER_FORM:]).delete()
    announce("forms")


@transaction.atomic
def release(actor: Actor, held_id: UUID) -> Activity:
    held = discard(actor, held_id)
    return submit(held.form, held.answers, held.origin)


@transaction.atomic
def discard(actor: Actor, held_id: UUID) -> HeldSubmission:
    actor.require(Role.REP)
    held = HeldSubmission.objects.select_for_update().get(pk=held_id)
    held.delete()
    return held
