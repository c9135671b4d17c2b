"""Arming and cancelling timers. Callers hold the lock on the contact, which is also what firing takes."""

from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.utils import timezone

from crm.consents.ledger import Standing
from crm.contacts.edits import AXES
from crm.contacts.models import Contact
from nukipa.core.prepared import prepared_update
from nukipa.core.workspaces.models import current_workspace
from nurture.conversations import machine
from nurture.conversations.models import ARMED, Conversation, Timer, TimerKind
from nurture.sequences.causes import GOVERNED, cancelling_cause

SILENCE = (TimerKind.RETARGET, TimerKind.PIVOT)
FOR_STATE = {
    machine.TOUCHED: TimerKind.RETARGET,
    machine.RESPONDED: TimerKind.RETARGET,
    machine.RETARGET_READY: TimerKind.PIVOT,
}


def arm(contact: Contact, kind: TimerKind, due_at: datetime) -> None:
    fresh = {"due_at": due_at, "executed_at": None, "cancelled_at": None}
    if not Timer.objects.filter(contact=contact, kind=kind).update(**fresh):
        Timer.objects.create(contact=contact, kind=kind, due_at=due_at)


@prepared_update
def _cancel(contact_id: UUID, kinds: list[str], now: datetime) -> tuple[QuerySet[Timer], dict[str, Any]]:
    return Timer.objects.filter(ARMED, contact_id=contact_id, kind__any=kinds), {"cancelled_at": now}


def cancel(contact_id: UUID, *kinds: TimerKind) -> None:
    _cancel(contact_id, [str(kind) for kind in kinds], timezone.now())


def may_be_chased(contact: Contact, conversation: Conversation) -> bool:
    """Not one who said no or may have, who waits for us, or who has had all their pivots."""
    if conversation.said_no or conversation.awaiting_since or conversation.hold_reason:
        return False
    if conversation.pivots >= current_workspace().max_pivots > 0:
        return False
    if cancelling_cause({name: getattr(contact, name) for name in AXES}):
        return False
    return not any(map(Standing(contact.pk).is_withdrawn, GOVERNED))


def count_silence(contact: Contact, conversation: Conversation, *, afresh: bool) -> None:
    """Arms the timer that the lead's state calls for, if any. One that runs is restarted only if `afresh`."""
    kind, workspace = FOR_STATE.get(contact.lead_state), current_workspace()
    if (
        kind is None
        or not may_be_chased(contact, conversation)
        or (kind == TimerKind.PIVOT and not workspace.max_pivots)
    ):
        cancel(contact.pk, *SILENCE)
        return
    cancel(contact.pk, *(other for other in SILENCE if other != kind))
    if afresh or not contact.timers.filter(ARMED, kind=kind).exists():
        seconds = workspace.retarget_after_seconds if kind == TimerKind.RETARGET else workspace.pivot_after_seconds
        arm(contact, kind, timezone.now() + timedelta(seconds=seconds))
