"""What tools take and give. Results stay small, and leave out whoever must be kept from a model."""

from collections.abc import Callable, Collection, Iterable
from datetime import datetime
from typing import Annotated, Any, Literal, TypeVar
from uuid import UUID

from django.db.models import QuerySet
from pydantic import Field

from agents.tools.registry import ToolError
from classify.llm.access import why_no_ai_for
from crm.consents.models import Consent, ConsentType
from crm.contacts.models import Contact
from crm.duplicates.models import FormerContact
from nukipa.core.paging import page_of
from nukipa.core.successors import successor_of
from nukipa.core.workspaces.members import member_name

Row = TypeVar("Row")
LONGEST_TEXT = 600
MOST_ITEMS = 25

Limit = Annotated[int, Field(ge=1, le=50)]
Cursor = Annotated[str | None, Field(description="`next_cursor` of the page before.")]
StageName = Literal["lead", "mql", "sql", "customer", "disqualified"]
StatusName = Literal["new", "working", "contacted", "qualified", "unqualified", "nurture", "converted"]


def contact_named(contact_id: UUID) -> Contact:
    contact = Contact.objects.filter(pk=contact_id).first() or Contact.objects.get(pk__in=[successor_of(contact_id)])
    if refusal := why_no_ai_for(contact.pk):
        raise ToolError(refusal)
    return contact


def survivors(ids: Collection[UUID]) -> dict[UUID, UUID]:
    """Each id with the one that stands for it now, since a merge moves consents and erasure to the survivor."""
    merged = FormerContact.objects.filter(pk__any=ids).values_list("pk", "contact_id")
    return {each: each for each in ids} | dict(merged)


def withdrawn_among(ids: Collection[UUID], since: datetime | None = None) -> set[UUID]:
    current = survivors(ids)
    withdrawals = Consent.objects.filter(
        contact_id__any=set(current.values()), consent_type=ConsentType.DATA_PROCESSING, granted=False
    )
    withdrawals = withdrawals.filter(created_at__gte=since) if since else withdrawals
    found = set(filter(why_no_ai_for, set(withdrawals.values_list("contact_id", flat=True))))
    return {each for each, survivor in current.items() if survivor in found}


def permitted(rows: Iterable[Row], contact_of: Callable[[Row], UUID | None]) -> list[Row]:
    rows = list(rows)
    withheld = withdrawn_among(set(filter(None, map(contact_of, rows))))
    return [row for row in rows if contact_of(row) not in withheld]


def contact_id_of(row: Any) -> UUID | None:
    return row.pk if isinstance(row, Contact) else getattr(row, "contact_id", None)


def paged(
    rows: QuerySet[Any], tell: Callable[[Any], Any], ordering: str, cursor: str | None, limit: int
) -> dict[str, Any]:
    page = page_of(rows, ordering, cursor, limit)
    return {"results": [tell(row) for row in permitted(page.rows, contact_id_of)], "next_cursor": page.next}


def brief(contact: Contact) -> dict[str, Any]:
    names = ("email", "phone", "job_title", "company_name", "stage", "status", "lead_state", "lead_score", "score_tier")
    facts = {name: value for name in names if (value := getattr(contact, name)) not in (None, "")}
    facts |= {"do_not_contact": True} if contact.do_not_contact else {}
    facts |= {"owner": member_name(contact.owner_user_id)} if contact.owner_user_id else {}
    return {"id": contact.pk, "name": str(contact), "link": contact.get_absolute_url(), **facts}


def cut(value: Any) -> Any:
    """Anyone can fill a form, so the size of a result must not be theirs to choose."""
    if isinstance(value, dict):
        return {key: cut(item) for key, item in list(value.items())[: 2 * MOST_ITEMS] if item not in (None, "", [], {})}
    if isinstance(value, list):
        return [cut(item) for item in value[:MOST_ITEMS]]
    return value[:LONGEST_TEXT] + " [cut]" if isinstance(value, str) and len(value) > LONGEST_TEXT else value
