"""What a rep should know today. It comes from queries alone."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from crm.contacts.models import Contact
from crm.deals.models import CLOSED, Deal
from nukipa.core.actors import Actor, Role
from nukipa.core.workspaces.members import theirs_or_nobodys
from nukipa.overview import today

STALLED_AFTER = timedelta(days=14)
NOUNS = {
    "hot_leads": ("new hot lead", "new hot leads"),
    "replies": ("waiting reply", "waiting replies"),
    "overdue_tasks": ("overdue task", "overdue tasks"),
    "stalled_deals": ("stalled deal", "stalled deals"),
}


@dataclass(frozen=True)
class Item:
    name: str
    link: str
    id: UUID
    contact_id: UUID | None


@dataclass(frozen=True)
class Topic:
    key: str
    count: str
    items: list[Item]

    def __str__(self) -> str:
        return f"{self.count} {NOUNS[self.key][self.count != '1']}"


@today.section
def _deals_unmoved(user_id: UUID, since: datetime) -> QuerySet[Deal]:
    deals = Deal.objects.filter(theirs_or_nobodys("owner_user", user_id), stage_changed_at__lt=since, archived_at=None)
    return deals.exclude(stage__in=CLOSED).order_by("stage_changed_at")


def topics_for(user_id: UUID, known: dict[str, today.Section] | None = None) -> list[Topic]:
    """Those that have anything in them. `known` is for a page that has read Today's sections already."""
    now = timezone.now()
    sections = (known or today.sections(Actor.user(user_id, Role.REP), user_id)) | {
        "overdue_tasks": today.tasks_due(user_id, now),
        "stalled_deals": _deals_unmoved(user_id, now - STALLED_AFTER),
    }
    return [
        Topic(key, sections[key].count, list(map(_item, sections[key].rows))) for key in NOUNS if sections[key].rows
    ]


def _item(row: Any) -> Item:
    if isinstance(row, Deal):
        return Item(row.name, row.get_absolute_url(), row.pk, row.contact_id)
    contact = row if isinstance(row, Contact) else row.contact
    link = contact.get_absolute_url() if contact else "/tasks/"
    return Item(getattr(row, "title", None) or str(contact), link, row.pk, contact.pk if contact else None)
