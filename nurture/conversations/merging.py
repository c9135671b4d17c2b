"""What a merge of two contacts does to their conversations, timers, calls and state."""

from django.utils import timezone

from crm.contacts.services import lock_contact
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nurture.conversations import call_queue, machine, timers
from nurture.conversations.models import CallEntry, CallStatus, Conversation, Timer, TimerKind
from nurture.conversations.states import conversation_with, happen

# The later in this list wins.
STATES = [
    *(machine.NEW, machine.TOUCHED, machine.RETARGET_READY, machine.PIVOTED, machine.RESPONDED),
    *(machine.EMAIL_CAPTURED, machine.CLOSED, machine.HIGH_INTENT, machine.IN_CALL_QUEUE, machine.SUPPRESSED),
]


@at_once("crm.contact.merging")
def keep_one_of_each(event: Event) -> None:
    both = event.payload["both"]
    _join_conversations(list(Conversation.objects.filter(contact_id__in=both)))
    for kind in TimerKind:
        alike = Timer.objects.filter(contact_id__in=both, kind=kind)
        for spare in sorted(alike, key=lambda each: (not (each.executed_at or each.cancelled_at), each.due_at))[:-1]:
            spare.delete()
    unfinished = CallEntry.objects.filter(contact_id__in=both).exclude(status=CallStatus.DONE)
    for entry in sorted(unfinished, key=lambda each: (each.status == CallStatus.OPEN, each.priority))[:-1]:
        unfinished.filter(pk=entry.pk).update(status=CallStatus.DONE, outcome="merged", completed_at=timezone.now())


def _join_conversations(pair: list[Conversation]) -> None:
    if len(pair) < 2:
        return
    earlier, kept = sorted(
        pair, key=lambda each: (each.last_inbound_at is not None, each.last_inbound_at or each.created_at)
    )
    kept.our_number, kept.hold_reason = kept.our_number or earlier.our_number, kept.hold_reason or earlier.hold_reason
    kept.pivots, kept.said_no = max(kept.pivots, earlier.pivots), kept.said_no or earlier.said_no
    kept.awaiting_since = min(filter(None, (each.awaiting_since for each in pair)), default=None)
    kept.save()
    earlier.delete()


@at_once("crm.contact.merged")
def settle_the_state(event: Event) -> None:
    """Two timelines in one would replay to a state that neither had, so the result is written down."""
    assert event.contact_id
    contact, state = lock_contact(event.contact_id), max(event.payload["lead_states"], key=STATES.index)
    if state != machine.NEW or contact.activities.filter(kind__in=machine.EVENTS).exists():
        happen(event.actor, contact, "state_set", {"state": state, "reason": "Two records were merged."})
    if contact.do_not_contact or state == machine.SUPPRESSED:
        call_queue.close(event.actor, contact, "do_not_contact")
    timers.count_silence(contact, conversation_with(contact), afresh=False)
