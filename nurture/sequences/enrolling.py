"""Putting a lead into a sequence, and taking them out."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict, invalid
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import prepared, prepared_update, with_id
from nukipa.core.tenancy.bulk import save_row, update_rows
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.work import Queue, wake
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging import gate
from nurture.messaging.models import Message, MessageStatus
from nurture.messaging.services import look_again
from nurture.sequences.models import LIVE, Enrollment, EnrollmentStatus, Sequence, StepChannel


def live_enrollments(contact_id: UUID) -> QuerySet[Enrollment]:
    return Enrollment.objects.filter(contact_id=contact_id, status__in=LIVE).select_related("sequence").order_by("id")


_live = prepared(live_enrollments)


def relies_on(sequence: Sequence, channel: str) -> bool:
    """A no to email ends all but a sequence of texts. A no to texts ends those that have any."""
    channels = {step.channel for step in sequence.live_steps()}
    return channel in channels or (channel == StepChannel.EMAIL and StepChannel.SMS not in channels)


def conflicts(contact: Contact, sequence: Sequence) -> list[dict[str, str]]:
    found = []
    for other in _live(contact.pk):
        kind = "duplicate" if other.sequence_id == sequence.pk else "parallel"
        found.append({"type": kind, "message": f"The lead is in “{other.sequence}” already."})
    if (touches := gate.touches_today(contact, timezone.now())) >= current_workspace().daily_touch_limit:
        found.append(
            {"type": "rate_limit", "message": f"The lead has had {touches} touches today, which is the limit."}
        )
    if contact.do_not_contact or (contact.email_opted_out and relies_on(sequence, StepChannel.EMAIL)):
        why = "is marked do not contact" if contact.do_not_contact else "has opted out of email"
        found.append({"type": "opted_out", "message": f"The lead {why}."})
    return found


@transaction.atomic
def enroll(actor: Actor, given: Mapping[str, Any]) -> Enrollment:
    actor.require(Role.REP)
    cleaners = {
        "contact": values.reference_to(Contact, required=True),
        "sequence": values.reference_to(Sequence, required=True),
        "force": values.boolean,
    }
    fields = values.clean_fields(given, cleaners, required=["contact", "sequence"])
    contact, sequence = lock_contact(fields["contact"].pk), fields["sequence"]
    found = [each for each in conflicts(contact, sequence) if not (fields.get("force") and each["type"] == "parallel")]
    if found:
        raise Conflict(" ".join(each["message"] for each in found), conflicts=found)
    return begin(actor, contact, sequence)


def begin(actor: Actor, contact: Contact, sequence: Sequence) -> Enrollment:
    """For a caller who has locked the contact and weighed the conflicts."""
    lock_name(f"sequence {sequence.pk}", shared=True)
    sequence = with_id(Sequence).get(sequence.pk)
    if not (steps := sequence.live_steps()):
        raise invalid("sequence", "This sequence has no steps yet.")
    status = EnrollmentStatus.ACTIVE if sequence.active else EnrollmentStatus.PENDING
    enrollment = Enrollment(contact=contact, sequence=sequence, status=status.value, step=steps[0])
    enrollment.due_at = enrollment.last_step_at + steps[0].delay
    save_row(enrollment)
    tell(actor, contact, enrollment, "nurture_enroll")
    wake(Queue.QUICK)
    return enrollment


def tell(actor: Actor, contact: Contact, enrollment: Enrollment, kind: str) -> None:
    body = {"enrollment_id": enrollment.pk, "sequence_id": enrollment.sequence_id, "sequence": enrollment.sequence.name}
    record(actor, [Entry(contact, kind, body | {"status": enrollment.status, "reason": enrollment.reason})])
    announce("sequences")


@prepared_update
def _block_unsent(enrollment_id: UUID, reason: str) -> tuple[QuerySet[Message], dict[str, Any]]:
    blocked = {"status": MessageStatus.BLOCKED, "reason": reason, "is_dismissed": True}
    unsent = Message.objects.filter(enrollment_id=enrollment_id, status=MessageStatus.PENDING)
    return unsent, blocked | {"due_at": None, "awaits_release": False}


def end(actor: Actor, contact: Contact, enrollment: Enrollment, status: EnrollmentStatus, reason: str) -> None:
    """For a caller who has locked the contact."""
    enrollment.status, enrollment.reason, enrollment.due_at, enrollment.ended_at = (
        status.value,
        reason,
        None,
        timezone.now(),
    )
    update_rows([enrollment], ["status", "reason", "due_at", "ended_at"])
    if _block_unsent(enrollment.pk, f"The sequence ended first. {reason}"):
        announce("messages")
    tell(actor, contact, enrollment, "nurture_complete" if status == EnrollmentStatus.COMPLETED else "nurture_cancel")


def end_all(actor: Actor, contact_id: UUID, status: EnrollmentStatus, reason: str, channel: str | None = None) -> None:
    """With a channel, only the sequences that rely on it."""
    for enrollment in _live(contact_id):
        if channel is None or relies_on(enrollment.sequence, channel):
            end(actor, lock_contact(contact_id), enrollment, status, reason)


def _lock_live(actor: Actor, enrollment_id: UUID) -> tuple[Contact, Enrollment]:
    actor.require(Role.REP)
    contact = lock_contact(Enrollment.objects.values_list("contact_id", flat=True).get(pk=enrollment_id))
    enrollment = Enrollment.objects.get(pk=enrollment_id)
    if not enrollment.is_live:
        raise Conflict(f"This enrolment has ended: it is {enrollment.status}.")
    return contact, enrollment


@transaction.atomic
def pause(actor: Actor, enrollment_id: UUID) -> Enrollment:
    contact, enrollment = _lock_live(actor, enrollment_id)
    if enrollment.status != EnrollmentStatus.PAUSED:
        enrollment.status = EnrollmentStatus.PAUSED.value
        enrollment.save(update_fields=["status"])
        tell(actor, contact, enrollment, "nurture_pause")
    return enrollment


@transaction.atomic
def resume(actor: Actor, enrollment_id: UUID) -> Enrollment:
    """Also ends the wait for a lead who was out of the office."""
    contact, enrollment = _lock_live(actor, enrollment_id)
    if enrollment.status == EnrollmentStatus.PAUSED or enrollment.not_before:
        lock_name(f"sequence {enrollment.sequence_id}", shared=True)  # Or a switching on could miss it.
        enrollment.status = (EnrollmentStatus.ACTIVE if enrollment.sequence.active else EnrollmentStatus.PENDING).value
        enrollment.not_before = None
        if enrollment.due_at and enrollment.step:
            enrollment.due_at = enrollment.last_step_at + enrollment.step.delay
        enrollment.save(update_fields=["status", "not_before", "due_at"])
        look_again(enrollment.messages.all())
        tell(actor, contact, enrollment, "nurture_resume")
        wake(Queue.QUICK)
    return enrollment


@transaction.atomic
def cancel(actor: Actor, enrollment_id: UUID) -> Enrollment:
    contact, enrollment = _lock_live(actor, enrollment_id)
    end(actor, contact, enrollment, EnrollmentStatus.CANCELLED, "It was cancelled by hand.")
    return enrollment
