"""Defining sequences. An edit neither repeats nor skips a step for those who are on their way through."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import F, Func, Value
from django.db.models.functions import Greatest
from django.utils import timezone

from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict, invalid
from nukipa.core.ids import parse_id
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.work import Queue, wake
from nurture.messaging.models import Channel, MessageStatus
from nurture.messaging.services import LONGEST_BODY, look_again
from nurture.sequences.entry_rules import clean_rules
from nurture.sequences.merge_fields import check_template
from nurture.sequences.models import LIVE, EnrollmentStatus, Purpose, Sequence, Step, StepChannel

MOST_STEPS = 50
STEP_CLEANERS: dict[str, values.Cleaner] = {
    "id": parse_id,
    "channel": partial(values.choice, allowed=StepChannel.values),
    "delay_hours": partial(values.number, lowest=0, highest=24 * 365 * 2),
    "subject": lambda value: check_template(values.line(value, 300)),
    "body": lambda value: check_template(values.text(value, 50_000).replace("\r\n", "\n")),
}


def _step(given: dict[str, Any]) -> dict[str, Any]:
    step = {"id": None, "delay_hours": 0.0, "subject": "", "body": ""}
    step |= values.clean_fields(given, STEP_CLEANERS, required=["channel"])
    if step["channel"] in LONGEST_BODY and not 0 < len(str(step["body"])) <= LONGEST_BODY[str(step["channel"])]:
        raise invalid("body", f"Must have 1 to {LONGEST_BODY[str(step['channel'])]:,} characters.")
    return step


def _steps(value: Any) -> list[dict[str, Any]]:
    steps = values.clean_rows(value, _step, "Step", MOST_STEPS)
    first_email = next((step for step in steps if step["channel"] == StepChannel.EMAIL), None)
    if first_email and not first_email["subject"]:
        raise ValidationError("The first email needs a subject. Later ones may leave it empty, to go as replies.")
    return steps


CLEANERS: dict[str, values.Cleaner] = {
    "name": values.required_line,
    "active": values.boolean,
    "entry_rules": clean_rules,
    "priority": partial(values.integer, lowest=-1000, highest=1000),
    "purpose": lambda value: values.choice(value, Purpose.values) if value else "",
    "weekdays_only": values.boolean,
    **{
        f"max_{name}_percent": partial(values.number, lowest=0, highest=100)
        for name in ("bounce", "complaint", "opt_out")
    },
    "steps": _steps,
}


@transaction.atomic
def create_sequence(actor: Actor, given: Mapping[str, Any]) -> Sequence:
    actor.require(Role.ADMIN)
    return _save(actor, Sequence(), values.clean_fields(given, CLEANERS, required=["name"]))


@transaction.atomic
def update_sequence(actor: Actor, sequence_id: UUID, given: Mapping[str, Any]) -> Sequence:
    actor.require(Role.ADMIN)
    lock_name(f"sequence {sequence_id}")
    return _save(actor, Sequence.objects.get(pk=sequence_id), values.clean_fields(given, CLEANERS))


def _save(actor: Actor, sequence: Sequence, fields: dict[str, Any]) -> Sequence:
    steps = fields.pop("steps", None)
    if "active" in assign(sequence, fields) and sequence.active:
        sequence.paused_reason, sequence.activated_at = "", timezone.now()
    sequence.save()
    if steps is not None:
        _replace_steps(sequence, steps)
    if sequence.active and not sequence.live_steps():
        raise invalid("steps", "An active sequence needs at least one step.")
    if sequence.active:
        sequence.enrollments.filter(status=EnrollmentStatus.PENDING).update(status=EnrollmentStatus.ACTIVE)
    look_again(sequence.messages.all())
    audit(actor, "sequence.saved", name=sequence.name, active=sequence.active)
    wake(Queue.QUICK)
    wake(Queue.OUTSIDE)
    announce(EVERYTHING)
    return sequence


def _pair_up(stored: list[Step], given: list[dict[str, Any]]) -> list[Step | None]:
    """Which stored step each given one is. A client that sends no ids is understood by content, then by place.

    A removed step that is put back, by its id or word for word, is the same step, so nobody gets it again.
    """
    found: list[Step | None] = [None] * len(given)
    free = list(stored)
    ways: list[Callable[[Step, dict[str, Any], int], bool]] = [lambda old, new, _: old.pk == new["id"]]
    ways.append(
        lambda old, new, _: (old.channel, old.subject, old.body) == (new["channel"], new["subject"], new["body"])
    )
    if not any(step["id"] for step in given):
        ways.append(lambda old, new, _: not old.is_removed and bool(old.subject) and old.subject == new["subject"])
        ways.append(lambda old, new, _: not old.is_removed and bool(old.body) and old.body == new["body"])
        ways.append(lambda old, new, number: not old.is_removed and old.number == number)
    for is_same in ways:
        for index, new in enumerate(given):
            if found[index] is None and (old := next((each for each in free if is_same(each, new, index + 1)), None)):
                found[index] = old
                free.remove(old)
    return found


def _replace_steps(sequence: Sequence, given: list[dict[str, Any]]) -> None:
    stored, removed = sequence.live_steps(), list(sequence.steps.filter(is_removed=True).order_by("-id"))
    steps = [step or Step(sequence=sequence) for step in _pair_up(stored + removed, given)]
    for number, (step, fields) in enumerate(zip(steps, given, strict=True), start=1):
        assign(step, {name: value for name, value in fields.items() if name != "id"} | {"number": number})
        step.is_removed = False
        step.save()
    sequence.steps.exclude(pk__in=[step.pk for step in steps]).update(is_removed=True)
    # Even one that waits for a provider goes back to the gate, which drops it and lets the lead move on.
    for channel in Channel.values:  # No join, so that the status is checked again once a sender lets go of the row.
        unsent = sequence.messages.filter(status=MessageStatus.PENDING, attempt=1, channel=channel)
        unsent.exclude(step_id__in=[step.pk for step in steps if step.channel == channel]).update(due_at=timezone.now())
    live = sequence.enrollments.filter(status__in=LIVE)
    for index, step in enumerate(steps):
        if step not in stored and (later := [each.pk for each in steps[index + 1 :]]):
            # A new step is not sent late to those who are already past its place.
            passed = Func(F("done_steps"), Value(step.pk), function="array_append")
            live.filter(done_steps__overlap=later).update(done_steps=passed)
    between_steps = live.exclude(due_at=None)
    for index, step in enumerate(steps):
        waiting = between_steps.filter(done_steps__contains=[each.pk for each in steps[:index]])
        due_at = Greatest(F("last_step_at") + step.delay, F("not_before"))
        waiting.exclude(done_steps__contains=[step.pk]).update(step=step, due_at=due_at)
    between_steps.filter(done_steps__contains=[step.pk for step in steps]).update(due_at=timezone.now())


@transaction.atomic
def delete_sequence(actor: Actor, sequence_id: UUID) -> None:
    actor.require(Role.ADMIN)
    lock_name(f"sequence {sequence_id}")
    sequence = Sequence.objects.get(pk=sequence_id)
    if sequence.enrollments.exists():
        raise Conflict("Leads have been through this sequence, and their history needs it. Switch it off instead.")
    sequence.delete()
    audit(actor, "sequence.deleted", name=sequence.name)
