import re
from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from crm.companies.models import Company
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict
from nukipa.core.events.services import publish
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import with_id
from nukipa.core.tenancy.bulk import insert_all
from nukipa.core.tenancy.scope import lock_name, resolve

LARGEST_SIZE = 100_000_000
SHORTEST_INDEXED, FEW = 3, 500


def clean_domain(value: Any) -> str | None:
    """Takes a web address too, as people paste them."""
    typed = values.line(value, 2000).lower()
    if not typed:
        return None
    host = re.split("[/?#:]", re.sub("^https?://", "", typed))[0].removeprefix("www.").rstrip(".")
    try:
        return str(values.email(f"a@{host}")).partition("@")[2]
    except ValidationError:
        raise ValidationError("Must be a domain, such as example.com.") from None


def clean_size(value: Any) -> int | None:
    """A range such as "51-200" counts as its lower end."""
    if value is None or value == "":
        return None
    if isinstance(value, str) and (match := re.fullmatch(r"(\d[\d,]{0,11}) *(\+|[-–] *[\d,]+)?", value.strip())):
        value = int(match[1].replace(",", ""))
    return values.integer(value, 0, LARGEST_SIZE)


CLEANERS: dict[str, values.Cleaner] = {
    "name": values.required_line,
    "domain": clean_domain,
    "industry": values.line,
    "size": clean_size,
}


def hold_companies() -> None:
    """Call before locking a contact that will be linked: no company is renamed or deleted meanwhile."""
    lock_name("companies", shared=True)


@transaction.atomic
def create_company(actor: Actor, given: Mapping[str, Any]) -> Company:
    actor.require(Role.REP)
    company = Company(**values.clean_fields(given, CLEANERS, required=["name"]))
    lock_name("companies")
    _save(company)
    return company


@transaction.atomic
def update_company(actor: Actor, company_id: UUID, given: Mapping[str, Any]) -> Company:
    actor.require(Role.REP)
    lock_name("companies")
    company = with_id(Company).get(company_id)
    if changes := assign(company, values.clean_fields(given, CLEANERS)):
        _save(company)
        publish("crm.company.updated", {"company_id": company.pk, "changed": changes}, actor=actor)
    return company


def _save(company: Company) -> None:
    if company.domain and (other := Company.objects.filter(domain=company.domain).exclude(pk=company.pk).first()):
        raise Conflict(f"{other} has the domain {company.domain} already.", field="domain", id=other.pk)
    company.name_key, company.updated_at = values.fold(company.name), timezone.now()
    company.import_id = None
    company.save()
    announce("companies")


@transaction.atomic
def delete_company(actor: Actor, company_id: UUID) -> None:
    """Its people stay, with no company."""
    actor.require(Role.REP)
    lock_name("companies")
    company = Company.objects.get(pk=company_id)
    publish("crm.company.deleted", {"company_id": company.pk}, actor=actor)
    audit(actor, "company.deleted", company_id=company.pk, name=company.name)
    company.delete()
    announce("companies")


def company_named(name: str) -> Company:
    """The oldest company of that name, whatever its case, or else a new one."""
    same_name = Company.objects.filter(name_key=values.fold(name)).order_by("id")
    if found := same_name.first():
        return found
    lock_name(f"company {values.fold(name)}")
    return same_name.first() or Company.objects.create(name=name, name_key=values.fold(name))


def companies_named(named: Sequence[tuple[str, Mapping[str, Any]]], import_id: UUID) -> dict[str, Company]:
    """`company_named` for an import, by folded name. A new company takes the first facts given for it."""
    keys = {values.fold(name) for name, _ in named}
    found = {company.name_key: company for company in Company.objects.filter(name_key__any=keys).order_by("-id")}
    domains = {facts["domain"] for _, facts in named if facts.get("domain")}
    taken = set(Company.objects.filter(domain__any=domains).values_list("domain", flat=True))
    created = []
    for name, facts in named:
        if (key := values.fold(name)) not in found:
            found[key] = company = Company(name=name, name_key=key, import_id=import_id, **facts)
            company.domain = None if company.domain in taken else company.domain
            taken.add(company.domain)
            created.append(company)
    insert_all(created)
    return found


def delete_unused_imports(import_id: UUID) -> None:
    lock_name("companies")
    unused = Company.objects.filter(import_id=import_id)
    for relation in Company._meta.related_objects:
        unused = unused.filter(
            ~Exists(relation.related_model._default_manager.filter(**{relation.field.name: OuterRef("pk")}))
        )
    Company.objects.filter(pk__in=unused.values("pk")).delete()
    announce("companies")


def search_companies(query: str) -> QuerySet[Company]:
    """Where few match, the index finds them. Where many do, a walk by name soon fills a page."""
    key, everything = values.fold(query), Company.objects.all()
    if len(key) >= SHORTEST_INDEXED:
        ids = resolve("company_candidates", f"%{connection.ops.prep_for_like_query(key)}%", FEW + 1)
        if len(ids) <= FEW:
            return everything.filter(pk__any=ids)
    return everything.filter(Q(name_key__contains=key) | Q(domain__contains=key)) if key else everything
