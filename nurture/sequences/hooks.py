"""What starts, moves and stops an enrolment. All that stops one runs in the transaction of its cause."""

from datetime import datetime
from typing import Any

from django.db.models import F, Value
from django.db.models.functions import Greatest

from crm.consents.models import Refusal
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.imports.models import Import, Outcome
from crm.timeline.kinds import Story, activity_kind
from nukipa.core import work
from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, later
from nukipa.core.jobs.run import Run
from nukipa.core.jobs.services import enqueue, job_kind
from nukipa.core.prepared import with_id
from nurture.messaging import gate, outcomes, replies
from nurture.messaging.models import Message
from nurture.sequences import advancing, enrolling, health, in_lists, matcher, merging  # noqa: F401
from nurture.sequences.causes import GOVERNED, cancelling_cause
from nurture.sequences.models import EnrollmentStatus

ONE_AT_A_TIME = ("form", "dashboard", "api", "admin")

work.add_source(work.Queue.QUICK, work.due_rows("workspaces_with_due_steps", advancing.advance_next, per_turn=10))
gate.check(5)(advancing.is_still_wanted)
gate.check(100)(advancing.is_running)
gate.check(110)(advancing.word_it)


def _is_to_be_matched(event: Event) -> bool:
    payload = event.payload
    if event.name == "job.failed" and payload["kind"] != "classify":
        return False
    asker = Actor.from_json(payload["asked_by"]) if "asked_by" in payload else event.actor
    sources = ONE_AT_A_TIME if event.name == "crm.contact.classified" else ("form",)
    return bool(payload["arguments"].get("match")) or (asker.source in sources and asker.kind != ActorKind.AGENT)


# After the commit, so that a fault in matching cannot undo a classification.
@later("match", "crm.contact.classified", "crm.contact.classification_skipped", "job.failed", when=_is_to_be_matched)
def match_to_a_sequence(event: Event) -> None:
    assert event.contact_id
    marked = Contact.objects.filter(pk=event.contact_id, is_spam=True).exists()
    matcher.match(event.contact_id, event.payload.get("is_spam", marked))


@at_once("crm.import.finished")
def match_imported_if_asked(event: Event) -> None:
    options = Import.objects.get(pk=event.payload["import_id"]).options
    if options.get("enroll") and not options["classify"]:  # Otherwise each is matched after its classification.
        enqueue("match_imported", event.actor, event.payload)


@job_kind("match_imported", work.Queue.BULK, cancel_role=Role.REP)
def match_imported(run: Run) -> None:
    rows = Import.objects.get(pk=run.job.arguments["import_id"]).rows.filter(
        outcome__in=[Outcome.CREATED, Outcome.UPDATED]
    )

    def match_each(contact_ids: list[Any]) -> None:
        for contact in Contact.objects.filter(pk__any=contact_ids).only("is_spam").order_by("id"):
            matcher.match(contact.pk, contact.is_spam)

    run.each_batch(Contact.objects.filter(pk__in=rows.values("contact_id")), 25, match_each)


@at_once("nurture.message.settled")
def go_to_the_next_step(event: Event) -> None:
    message = with_id(Message).get(event.payload["message_id"])
    if message.enrollment and message.step:
        advancing.go_on_after(message, message.enrollment, lock_contact(message.contact_id), message.step)


@at_once("nurture.message.received")
def stop_at_a_reply(event: Event) -> None:
    assert event.contact_id
    enrolling.end_all(event.actor, event.contact_id, EnrollmentStatus.COMPLETED, "The lead replied.")


@at_once("nurture.contact.away")
def wait_for_their_return(event: Event) -> None:
    assert event.contact_id
    until, live = datetime.fromisoformat(event.payload["until"]), enrolling.live_enrollments(event.contact_id)
    live.update(not_before=until)
    live.exclude(due_at=None).update(due_at=Greatest(F("due_at"), Value(until)))


@at_once("crm.contact.updated")
def cancel_on_change(event: Event) -> None:
    if event.contact_id and (cause := cancelling_cause(event.payload["axes"])):
        enrolling.end_all(event.actor, event.contact_id, EnrollmentStatus.CANCELLED, *cause)


@at_once("crm.consent.changed")
def cancel_on_withdrawal(event: Event) -> None:
    consent_type = event.payload["consent_type"]
    if event.contact_id and not event.payload["granted"] and consent_type in GOVERNED:
        reason = f"Consent to {consent_type} was withdrawn."
        enrolling.end_all(event.actor, event.contact_id, EnrollmentStatus.CANCELLED, reason, GOVERNED[consent_type])


@at_once("crm.address.refused")
def end_on_refusal(event: Event) -> None:
    assert event.contact_id
    refusal, kind = Refusal(event.payload["reason"]), event.payload["address_kind"]
    channel = "email" if kind == "email" else "sms"
    is_their_no = refusal in (Refusal.OPT_OUT, Refusal.COMPLAINT)
    last = replies.sent_to(lock_contact(event.contact_id), channel).first()
    if is_their_no:
        outcomes.stamp(last, "opted_out_at" if refusal == Refusal.OPT_OUT else "complained_at")
    status = EnrollmentStatus.UNSUBSCRIBED if is_their_no else EnrollmentStatus.BOUNCED
    reason = f"The lead {refusal.label}." if is_their_no else f"The {kind} {refusal.label}."
    enrolling.end_all(
        event.actor, event.contact_id, status, reason, None if is_their_no and kind == "phone" else channel
    )
    if last and last.sequence_id:
        health.brake_if_harmful(last.sequence_id)


@activity_kind("nurture_match_result", "steps")
def match_result(body: dict[str, Any]) -> Story:
    return Story(
        "Matched to a sequence" if body["matched"] else "Not matched to a sequence", facts=[("Why", body["reason"])]
    )


def _told_as(words: str) -> Any:
    return lambda body: Story(
        f"{words} “{body['sequence']}”", facts=[("Why", body["reason"])] if body["reason"] else []
    )


for name, words in {
    "enroll": "Entered",
    "pause": "Paused in",
    "resume": "Resumed",
    "complete": "Completed",
    "cancel": "Taken out of",
}.items():
    activity_kind(f"nurture_{name}", "steps")(_told_as(words))
