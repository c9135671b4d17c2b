"""What a due timer does. It is marked as executed in the same transaction, so it fires once."""

from django.db import transaction
from django.utils import timezone

from crm.contacts.models import Contact
from crm.tasks.services import add_task
from nukipa.core.actors import Actor
from nukipa.core.workspaces.models import current_workspace
from nurture.conversations import call_queue, numbers, timers
from nurture.conversations.models import ARMED, Conversation, Timer, TimerKind
from nurture.conversations.states import conversation_with, happen
from nurture.messaging import setbacks
from nurture.messaging.models import MAY_HAVE_LEFT
from nurture.sequences import enrolling
from nurture.sequences.merge_fields import names_in, render
from nurture.sequences.models import EnrollmentStatus, Purpose, Sequence

CLOCK = Actor.system("timer", label="A timer")


@transaction.atomic
def fire_next() -> bool:
    due = Timer.objects.filter(ARMED, due_at__lte=timezone.now()).select_related("contact").order_by("due_at")
    timer = due.select_for_update(skip_locked=True, no_key=True, of=["self", "contact"]).first()
    if timer is None:
        return False
    try:
        with transaction.atomic():
            _fire(timer, timer.contact)
    except Exception as error:
        Timer.objects.filter(pk=timer.pk).update(due_at=setbacks.next_try(f"Timer {timer.pk}", error))
    return True


def _fire(timer: Timer, contact: Contact) -> None:
    conversation = conversation_with(contact)
    is_silence = timer.kind != TimerKind.FOLLOW_UP
    if is_silence and (
        timers.FOR_STATE.get(contact.lead_state) != timer.kind or not timers.may_be_chased(contact, conversation)
    ):
        timers.cancel(contact.pk, TimerKind(timer.kind))
        return
    Timer.objects.filter(pk=timer.pk).update(executed_at=timezone.now())
    key = f"timer:{timer.pk}:{timer.due_at.isoformat()}"
    if timer.kind == TimerKind.FOLLOW_UP:
        call_queue.bring_back(contact)
    elif timer.kind == TimerKind.RETARGET:
        happen(CLOCK, contact, "timer_7d", {}, key)
        timers.count_silence(contact, conversation, afresh=True)
        sequence = _sequence_for(Purpose.RETARGET, contact, conversation)
        if sequence and not enrolling.live_enrollments(contact.pk):
            enrolling.begin(CLOCK, contact, sequence)
    else:
        _pivot(contact, conversation, key)


def _pivot(contact: Contact, conversation: Conversation, key: str) -> None:
    conversation.pivots += 1
    conversation.our_number = numbers.next_number(conversation.our_number)
    conversation.save()
    angle, sequence = angle_of(conversation), _sequence_for(Purpose.PIVOT, contact, conversation)
    body = {"pivot": conversation.pivots, "angle": angle, "number": conversation.our_number}
    happen(CLOCK, contact, "timer_14d", body | {"sequence": sequence.name if sequence else None}, key)
    if sequence:
        enrolling.end_all(CLOCK, contact.pk, EnrollmentStatus.CANCELLED, "The lead stayed silent, so we pivot.")
        enrolling.begin(CLOCK, contact, sequence)
    else:
        notes = f"They have not answered. The next angle is: {angle}" if angle else "They have not answered."
        add_task(CLOCK, contact, title=f"Try a new angle with {contact}"[:300], notes=notes, due_at=timezone.now())


def angle_of(conversation: Conversation) -> str:
    angles = current_workspace().message_angles
    return angles[conversation.pivots] if conversation.pivots < len(angles) else ""


def _sequence_for(purpose: Purpose, contact: Contact, conversation: Conversation) -> Sequence | None:
    """One that the lead has been through is used again only if a new angle makes it say something new."""
    been_in = set(contact.enrollments.values_list("sequence_id", flat=True))
    heard = set(contact.messages.filter(status__in=MAY_HAVE_LEFT).values_list("body", flat=True))
    for sequence in Sequence.objects.filter(active=True, purpose=purpose).order_by("-priority", "id"):
        steps = sequence.live_steps()
        is_reworded = bool(angle_of(conversation)) and all(
            "angle" in names_in(step.body) and render(step.body, contact).text not in heard
            for step in steps
            if step.is_message
        )
        if steps and (sequence.pk not in been_in or is_reworded):
            return sequence
    return None
