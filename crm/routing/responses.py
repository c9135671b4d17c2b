"""The wait for a person's first answer to a new lead."""

from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from crm.contacts.models import Contact, Status
from crm.routing.models import FirstResponse
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nukipa.core.events.services import draft
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.workspaces.members import admin_ids, owner_or_team
from nukipa.core.workspaces.models import current_workspace

ROUTER = Actor.system("routing", label="Routing")
SAY_THAT_WE_ANSWERED = (Status.CONTACTED, Status.QUALIFIED, Status.CONVERTED)


def _within(**delay: int) -> Q:
    return Q(responded_at__lte=F("created_at") + timedelta(**delay))


WAITS = {
    "5m": ("Within 5 minutes", _within(minutes=5)),
    "1h": ("Within an hour", _within(hours=1) & ~_within(minutes=5)),
    "1d": ("Within a day", _within(days=1) & ~_within(hours=1)),
    "later": ("Later", Q(responded_at__isnull=False) & ~_within(days=1)),
    "never": ("Not yet", Q(responded_at=None)),
}


def owed() -> QuerySet[FirstResponse]:
    return FirstResponse.objects.filter(responded_at=None, due_at__isnull=False)


def needs_none(contact: Contact) -> bool:
    return contact.is_closed or contact.do_not_contact or bool(contact.is_spam)


def start_waiting(contact: Contact) -> None:
    if contact.status == Status.NEW and not needs_none(contact):
        minutes, now = current_workspace().first_response_minutes, timezone.now()
        due_at = now + timedelta(minutes=minutes) if minutes else None
        save_row(FirstResponse(contact_id=contact.pk, created_at=now, due_at=due_at))


def note_response(contact_id: UUID) -> None:
    if FirstResponse.objects.filter(contact_id=contact_id, responded_at=None).update(responded_at=timezone.now()):
        announce("contacts", f"contact:{contact_id}")


def excuse(contact_id: UUID) -> None:
    owed().filter(contact_id=contact_id).update(due_at=None)


@transaction.atomic
def escalate_next() -> bool:
    late = owed().filter(escalated_at=None, due_at__lte=timezone.now()).select_related("contact").order_by("due_at")
    wait = late.select_for_update(skip_locked=True, no_key=True, of=["self", "contact"]).first()
    if wait is None:
        return False
    contact = wait.contact
    if needs_none(contact):
        excuse(contact.pk)
        return True
    wait.escalated_at = timezone.now()
    wait.save(update_fields=["escalated_at"])
    body = {"contact_id": contact.pk, "due_at": wait.due_at, "owner_user_id": contact.owner_user_id}
    missed = draft("crm.first_response.missed", body, contact.pk)
    record(ROUTER, [Entry(contact, "first_response_missed", body)], events=[missed])
    notify(
        [*owner_or_team(contact.owner_user_id), *admin_ids()],
        f"{contact} has had no answer, and the first-response target has passed.",
        link=contact.get_absolute_url(),
        contact_id=contact.pk,
        is_urgent=True,
    )
    return True
