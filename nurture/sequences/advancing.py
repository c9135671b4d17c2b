"""Moves enrolments along: a due step becomes a message or a task, and the next follows once that is settled."""

from datetime import datetime
from urllib.parse import quote

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crm.contacts.models import Contact
from crm.tasks.services import add_task
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nukipa.core.events.services import publish
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import update_rows
from nukipa.core.work import Queue, wake
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging import gate, outcomes, services, setbacks
from nurture.messaging.email.composing import reply_subject
from nurture.messaging.models import NOT_KNOWN_SENT, Channel, Message, MessageStatus, Origin
from nurture.sequences import enrolling
from nurture.sequences.merge_fields import render
from nurture.sequences.models import Enrollment, EnrollmentStatus, Sequence, Step, StepChannel


def actor_for(sequence: Sequence) -> Actor:
    return Actor.system("sequence", label=f"Sequence “{sequence.name}”")


@prepared
def _lock_next(now: datetime) -> QuerySet[Enrollment]:
    due = Enrollment.objects.filter(status=EnrollmentStatus.ACTIVE, due_at__lte=now, sequence__active=True)
    due = due.select_related("contact", "sequence").order_by("due_at")
    return due.select_for_update(skip_locked=True, no_key=True, of=["self", "contact"])[:1]


_with_send_key = prepared(lambda key: Message.objects.filter(send_key=key))


@transaction.atomic
def advance_next() -> bool:
    enrollment = _lock_next.first(timezone.now())
    if enrollment is None:
        return False
    try:
        with transaction.atomic():
            step = schedule(enrollment, enrollment.contact)
            if step and enrollment.due_at and enrollment.due_at <= timezone.now():
                _take(enrollment, enrollment.contact, step)
    except Exception as error:
        later = setbacks.next_try(f"Enrolment {enrollment.pk}", error)
        Enrollment.objects.filter(pk=enrollment.pk).update(due_at=later)
    return True


def schedule(enrollment: Enrollment, contact: Contact) -> Step | None:
    """Finds the first step not yet done, by the sequence as it is now. With none left, the enrolment is complete."""
    sequence = enrollment.sequence
    step = next((each for each in sequence.live_steps() if each.pk not in enrollment.done_steps), None)
    if step is None:
        update_rows([enrollment], ["done_steps", "last_step_at"])
        enrolling.end(actor_for(sequence), contact, enrollment, EnrollmentStatus.COMPLETED, "The last step is done.")
        payload = {"contact_id": contact.pk, "sequence_id": sequence.pk, "enrollment_id": enrollment.pk}
        publish("crm.sequence.completed", payload, actor=actor_for(sequence), contact_id=contact.pk)
        return None
    due_at = enrollment.last_step_at + step.delay
    enrollment.step, enrollment.due_at = step, max(due_at, enrollment.not_before or due_at)
    update_rows([enrollment], ["step", "due_at", "done_steps", "last_step_at"])
    announce("sequences")
    return step


def _take(enrollment: Enrollment, contact: Contact, step: Step) -> None:
    actor = actor_for(enrollment.sequence)
    if not step.is_message:
        add_task(actor, contact, due_at=timezone.now(), **task_for(step, contact))
        finish_step(enrollment, contact, step)
        return
    key = services.send_key(step.channel, contact.pk, enrollment.pk, step.pk)
    enrollment.due_at = None
    update_rows([enrollment], ["due_at"])
    if earlier := _with_send_key.first(key):  # The step was taken out, and put back.
        if earlier.status == MessageStatus.BLOCKED and earlier.claimed_at is None:
            earlier.is_dismissed = False
            outcomes.apply_verdict(earlier, contact, gate.Hold("", timezone.now()))
            wake(Queue.OUTSIDE)
        else:
            finish_step(enrollment, contact, step)
        return
    links = {"enrollment": enrollment, "sequence": enrollment.sequence, "step": step}
    services.queue(actor, contact, channel=step.channel, origin=Origin.SEQUENCE.value, send_key=key, **links)


def task_for(step: Step, contact: Contact) -> dict[str, str]:
    """A person reads this before anything leaves, so a missing value is left for them to see."""
    is_linkedin = step.channel == StepChannel.LINKEDIN
    usual_title = f"Write to {contact} on LinkedIn" if is_linkedin else f"Follow up with {contact}"
    profile = contact.social_links.get("linkedin", "")
    search = f"https://www.linkedin.com/search/results/people/?keywords={quote(f'{contact} {contact.company_name}')}"
    return {
        "title": (render(step.subject, contact).text or usual_title)[:300],
        "notes": render(step.body, contact).text,
        "link": "" if not is_linkedin else profile if profile.startswith(("https://", "http://")) else search,
    }


def finish_step(enrollment: Enrollment, contact: Contact, step: Step) -> None:
    if enrollment.is_live and step.pk not in enrollment.done_steps:
        enrollment.done_steps, enrollment.last_step_at = [*enrollment.done_steps, step.pk], timezone.now()
        if schedule(enrollment, contact):
            wake(Queue.QUICK)


def go_on_after(message: Message, enrollment: Enrollment, contact: Contact, step: Step) -> None:
    dropped_before = current_workspace().drops_messages_before
    is_unsent = message.status in NOT_KNOWN_SENT and message.attempt == 1
    if is_unsent and dropped_before and message.created_at < dropped_before:
        _pass_over_what_may_have_gone(enrollment, contact, step, dropped_before)
    if message.claimed_at or not _is_outdated(message, step):
        finish_step(enrollment, contact, step)
    elif message.attempt == 1:
        # The step was taken out or went to another channel before it left. It is not done, and not to be resent.
        Message.objects.filter(pk=message.pk).update(is_dismissed=True)
        if enrollment.is_live and schedule(enrollment, contact):
            wake(Queue.QUICK)


def _pass_over_what_may_have_gone(enrollment: Enrollment, contact: Contact, step: Step, until: datetime) -> None:
    """After a restore: the installation that went on from the backup may have sent the later steps too."""
    backup_taken_at = current_workspace().backup_taken_at
    if not (enrollment.is_live and backup_taken_at and enrollment.created_at <= backup_taken_at):
        return
    earliest = enrollment.last_step_at + step.delay
    for later in enrollment.sequence.live_steps():
        if later.pk in (*enrollment.done_steps, step.pk):
            continue
        earliest += later.delay
        if earliest <= until and later.is_message:
            enrollment.done_steps = [*enrollment.done_steps, later.pk]
            reason = f"Step {later.number} may have been sent before Nukipa was restored, so it is left out."
            body = {"channel": later.channel, "status": MessageStatus.BLOCKED.value, "reason": reason}
            record(actor_for(enrollment.sequence), [Entry(contact, "message_not_sent", body)])


def _is_outdated(message: Message, step: Step) -> bool:
    return step.is_removed or step.channel != message.channel


def is_still_wanted(case: gate.Case) -> gate.Verdict:
    enrollment, step = case.message.enrollment, case.message.step
    if enrollment is None or step is None or case.message.attempt > 1:  # A resend is a person's own decision.
        return None
    if not enrollment.is_live:
        return gate.Block(f"The sequence ended first. {enrollment.reason}")
    if _is_outdated(case.message, step):
        return gate.Block("Its step was taken out of the sequence.")
    return None


def is_running(case: gate.Case) -> gate.Verdict:
    enrollment = case.message.enrollment
    if enrollment is None or case.message.attempt > 1:
        return None
    if enrollment.status == EnrollmentStatus.PAUSED or not enrollment.sequence.active:
        return gate.Hold("The enrolment is paused." if enrollment.sequence.active else "The sequence is switched off.")
    if enrollment.not_before and enrollment.not_before > case.now:
        return gate.Hold("The lead is out of the office.", enrollment.not_before)
    return None


def word_it(case: gate.Case) -> gate.Verdict:
    """Fills the message in from its step and the lead as they are now. A resend keeps the words that it had."""
    message, step = case.message, case.message.step
    if step is None or (message.body and (message.attempt > 1 or message.status == "sending")):
        return None
    subject, body = render(step.subject, case.contact), render(step.body, case.contact)
    if missing := dict.fromkeys(subject.missing + body.missing):
        return gate.Hold(f"The lead has no {', '.join(missing)}, and the step gives no fallback for it.")
    if len(body.text) > services.LONGEST_BODY[message.channel]:
        return gate.Hold("With the lead's details filled in, the message is too long.")
    if not body.text.strip():
        return gate.Hold("With the lead's details filled in, the message is empty.")
    message.body = body.text
    if message.channel == Channel.EMAIL:
        earlier = (
            Message.objects.filter(enrollment_id=message.enrollment_id)
            if message.enrollment_id
            else Message.objects.none()
        )
        message.subject = " ".join(subject.text.split())[:300] or reply_subject(earlier) or "Following up"
    return None
