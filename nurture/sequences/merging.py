"""What a merge of two contacts does to their enrolments and messages."""

from itertools import groupby

from django.db.models import Value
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


@at_once("crm.contact.merging")
def keep_one_enrolment_for_each_sequence(event: Event) -> None:
    both, survivor_id, duplicate_id = (event.payload[name] for name in ("both", "contact_id", "duplicate_id"))
    if Message.objects.filter(contact_id__in=both, status=MessageStatus.SENDING).exists():
        raise Conflict("A message to one of them is being sent just now. Try again in a moment.")
    enrollments = Enrollment.objects.filter(contact_id__in=both).select_related("sequence").order_by("sequence_id")
    for _, group in groupby(enrollments, key=lambda each: each.sequence_id):
        ranked = sorted(group, key=lambda each: (_steps_taken(each), each.is_live, str(each.contact_id) == survivor_id))
        for position, enrollment in enumerate(ranked):
            # Going on would repeat what the other record has had.
            if enrollment.is_live and any(other.contact_id != enrollment.contact_id for other in ranked[position:]):
                _cancel(event, enrollment)
        for extra in [each for each in ranked if each.is_live][:-1]:
            _cancel(event, extra)
    # A send key names its contact. Under the old one, the same step could be queued again.
    Message.objects.filter(contact_id=duplicate_id).exclude(enrollment=None).update(
        send_key=Replace("send_key", Value(duplicate_id), Value(survivor_id))
    )


def _steps_taken(enrollment: Enrollment) -> int:
    sent = enrollment.messages.filter(status__in=MAY_HAVE_LEFT).values_list("step_id", flat=True)
    return len({*enrollment.done_steps, *sent})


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
