from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from crm.contacts.models import Contact
from crm.timeline.kinds import Story, kinds
from crm.timeline.models import Activity
from nukipa.core.paging import page_of
from nukipa.core.wording import label

TIMELINE_PAGE = 20


@dataclass(frozen=True)
class Told:
    activity: Activity
    icon: str
    story: Story


def tell(activity: Activity) -> Told:
    kind = kinds[activity.kind]
    is_emptied = activity.body.get("erased") and activity.kind != "erased"
    return Told(
        activity, kind.icon, Story(f"{label(activity.kind)} (erased)") if is_emptied else kind.tell(activity.body)
    )


def timeline_page(contact_id: UUID, cursor: str | None = None) -> dict[str, Any]:
    page = page_of(Activity.objects.filter(contact_id=contact_id), cursor=cursor, size=TIMELINE_PAGE)
    return {"stories": [tell(activity) for activity in page.rows], "next": page.next}


def recent_among(contacts: QuerySet[Contact]) -> dict[str, Any]:
    """The newest entries of several people. They can only belong to those who were active last."""
    active = list(contacts.order_by("-last_activity_at").values_list("pk", flat=True)[:TIMELINE_PAGE])
    newest = Activity.objects.filter(contact_id__any=active).select_related("contact").order_by("-id")
    return {"stories": [tell(activity) for activity in newest[:TIMELINE_PAGE]]}
