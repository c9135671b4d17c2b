"""Sequences in the lead list: filters by them, and enrolling many at once."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, Q

from crm.consents.ledger import Standing
from crm.contacts import search
from crm.contacts.models import Contact, Stage
from crm.lists import bulk
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.prepared import prepared
from nurture.messaging.models import Message
from nurture.sequences import enrolling
from nurture.sequences.causes import GOVERNED
from nurture.sequences.models import LIVE, Enrollment, EnrollmentStatus, Sequence

OUTCOMES = {
    "running": Q(status__in=LIVE),
    "replied": Q(Exists(Message.objects.filter(enrollment=OuterRef("pk"), replied_at__isnull=False))),
    "customer": Q(contact__stage=Stage.CUSTOMER),
    "bounced": Q(status=EnrollmentStatus.BOUNCED),
    "unsubscribed": Q(status=EnrollmentStatus.UNSUBSCRIBED),
}


def enrolled_within(filters: search.Filters) -> Q:
    ends = {"created_from": "enrolled_from", "created_to": "enrolled_to"}
    return Q(*(search.condition_on(column, filters.get(name, []), name) for column, name in ends.items()))


@search.extra_filter("sequence", "sequence_outcome", "enrolled_from", "enrolled_to")
def by_enrolment(filters: search.Filters) -> Q:
    enrollments = Enrollment.objects.filter(enrolled_within(filters))
    if "sequence" in filters:
        ids = values.clean_field("sequence", filters["sequence"], values.list_of(values.row_id))
        enrollments = enrollments.filter(sequence_id__in=ids)
    enrollments = enrollments.filter(search.any_named("sequence_outcome", filters, OUTCOMES))
    return Q(pk__in=enrollments.values("contact_id"))


def _sequence(value: Any) -> Sequence:
    sequence = values.reference_to(Sequence, required=True)(value)
    if not sequence.live_steps():
        raise ValidationError("This sequence has no steps yet.")
    return sequence


def _enroll(actor: Actor, contacts: list[Contact], sequence: Sequence) -> int:
    """Nobody looked at these one by one, so it is as careful as the matcher."""
    been_in = set(sequence.enrollments.filter(contact__in=contacts).values_list("contact_id", flat=True))
    needed = [name for name, channel in GOVERNED.items() if enrolling.relies_on(sequence, channel)]
    enrolled = 0
    for contact in contacts:
        if contact.is_closed or contact.is_spam or contact.erased_at or contact.pk in been_in:
            continue
        if any(map(Standing(contact.pk).is_withdrawn, needed)):
            continue
        if all(each["type"] == "rate_limit" for each in enrolling.conflicts(contact, sequence)):
            enrolling.begin(actor, contact, sequence)
            enrolled += 1
    return enrolled


bulk.actions["enroll"] = bulk.Action(
    "Put in a sequence",
    _sequence,
    _enroll,
    prepared(lambda: Sequence.objects.order_by("name").values_list("pk", "name")),
)
