"""What a merge of two contacts does to their enrolments and messages."""

from datetime import datetime
from itertools import groupby

from django.db.models import Q, Value
from django.db.models.functions import Replace

from crm.consents.ledger import Standing
from crm.contacts.edits import AXES
from crm.contacts.services import lock_contact
from nukipa.core.errors import Conflict
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nurture.messaging.models import MAY_HAVE_LEFT, Message, MessageStatus
from nurture.sequences import enrolling
from nurture.sequences.causes import GOVERNED, cancelling_cause
from nurture.sequences.models import Enrollment, EnrollmentStatus

IS_THEIR_ANSWER = Q(kind__in=["email_received", "sms_received"]) | Q(
    kind="call_completed", body__outcome="not_interested"
)


@at_once("crm.contact.merging")
def keep_one_enrolment_for_each_sequence(event: Event) -> None:
    both, survivor_id, duplicate_id = (event.payload[name] for name in ("both", "contact_id", "duplicate_id"))
    if Message.objects.filter(contact_id__in=both, status=MessageStatus.SENDING).exists():
        raise Conflict("A message to one of them is being sent just now. Try again in a moment.")
    enrollments = Enrollment.objects.filter(contact_id__in=both).select_related("sequence").order_by("sequence_id")
    for _, group in groupby(enrollments, key=lambda each: each.sequence_id):
        ranked = sorted(group, key=lambda each: (_steps_taken(each), each.is_live, str(each.contact_id) == survivor_id))
        live = [each for each in ranked if each.is_live]
        is_paused = any(each.status == EnrollmentStatus.PAUSED for each in live)
        for position, enrollment in enumerate(ranked):
            # Going on would repeat what the other record has had.
            if enrollment.is_live and any(other.contact_id != enrollment.contact_id for other in ranked[position:]):
                _cancel(event, enrollment)
        if len(live) == 2 and live[-1].is_live:
            _keep_waiting(event, live[-1], is_paused, live[0].not_before)
    # A send key names its contact. Under the old one, the same step could be queued again.
    Message.objects.filter(contact_id=duplicate_id).exclude(enrollment=None).update(
        send_key=Replace("send_key", Value(duplicate_id), Value(survivor_id))
    )


def _steps_taken(enrollment: Enrollment) -> int:
    sent = enrollment.messages.filter(status__in=MAY_HAVE_LEFT).values_list("step_id", flat=True)
    return len({*enrollment.done_steps, *sent})


def _keep_waiting(event: Event, kept: Enrollment, is_paused: bool, away_until: datetime | None) -> None:
    """A pause or an absence is about the person, whichever record it was on."""
    if away_until:
        kept.not_before = max(away_until, kept.not_before or away_until)
        kept.due_at = kept.due_at and max(kept.due_at, away_until)
        kept.save(update_fields=["not_before", "due_at"])
    if is_paused:
        enrolling.pause(event.actor, kept.pk)


def _cancel(event: Event, enrollment: Enrollment) -> None:
    reason = "A record that was merged with this one had got at least as far in it."
    enrolling.end(event.actor, lock_contact(enrollment.contact_id), enrollment, EnrollmentStatus.CANCELLED, reason)


@at_once("crm.contact.merged")
def stop_what_either_would_have_stopped(event: Event) -> None:
    assert event.contact_id
    contact, consent = lock_contact(event.contact_id), Standing(event.contact_id)
    causes = [cancelling_cause({name: getattr(contact, name)}) for name in AXES]
    causes += [
        (f"Consent to {name} was withdrawn.", channel)
        for name, channel in GOVERNED.items()
        if consent.is_withdrawn(name)
    ]
    for cause in filter(None, causes):
        enrolling.end_all(event.actor, contact.pk, EnrollmentStatus.CANCELLED, *cause)
    for enrollment in enrolling.live_enrollments(contact.pk):
        if contact.activities.filter(IS_THEIR_ANSWER, created_at__gt=enrollment.created_at).exists():
            reason = "The lead replied, on a record that was merged with this one."
            enrolling.end(event.actor, contact, enrollment, EnrollmentStatus.COMPLETED, reason)
