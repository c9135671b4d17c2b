from collections.abc import Iterable
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core.live.announcements import announce
from nukipa.core.notifications.forwarding import forward
from nukipa.core.notifications.models import Notification
from nukipa.core.tenancy.bulk import insert_all, quickly


def notify(
    user_ids: Iterable[UUID], text: str, *, link: str = "", contact_id: UUID | None = None, is_urgent: bool = False
) -> None:
    created = [
        quickly(Notification, user_id=user_id, text=text, link=link, contact_id=contact_id, is_urgent=is_urgent)
        for user_id in set(user_ids)
    ]
    insert_all(created)
    for notification in created:
        announce(f"notifications:{notification.user_id}")
    forward(created)


def unread(user_id: UUID) -> QuerySet[Notification]:
    return Notification.objects.filter(user_id=user_id, read_at=None)


def mark_read(user_id: UUID, notification_id: UUID | None = None) -> None:
    """With no id, marks all of them."""
    chosen = unread(user_id).filter(pk=notification_id) if notification_id else unread(user_id)
    if chosen.update(read_at=timezone.now()):
        announce(f"notifications:{user_id}")
