from crm.consents.models import Refusal
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.imports.steps import Batch, import_step
from crm.routing.responses import note_response
from nukipa.core import work
from nukipa.core.actors import Role
from nukipa.core.errors import invalid
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.ids import new_id
from nukipa.core.jobs.services import job_kind
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import with_id
from nukipa.core.values import fold
from nurture.conversations import call_queue, firing, inbox, incoming, machine, merging, stories, timers  # noqa: F401  # noqa: F401
from nurture.conversations.models import CallEntry, CallStatus, TimerKind
from nurture.conversations.states import conversation_with, entry_for, happen
from nurture.messaging import gate, sandbox
from nurture.messaging.models import Channel, Message, MessageStatus, Origin
from nurture.sequences import merge_fields
from nurture.sequences.causes import GOVERNED, cancelling_cause

# Furthest along first.
STATE_OF_TAG = {
    "hot_lead": machine.HIGH_INTENT,
    "email_captured": machine.EMAIL_CAPTURED,
    "responded": machine.RESPONDED,
}

work.add_source(work.Queue.QUICK, work.due_rows("workspaces_with_due_timers", firing.fire_next, per_turn=10))
job_kind("advise_on_reply", work.Queue.OUTSIDE, cancel_role=Role.REP)(inbox.advise)
merge_fields.FIELDS["angle"] = lambda contact: firing.angle_of(conversation_with(contact))


def _answer_by_text(contact: Contact, text: str) -> None:
    if not contact.phone:
        raise invalid("channel", "This lead has no phone number.")
    incoming.receive_text(incoming.Text("", str(new_id()), contact.phone, "", text), sandbox_contact_id=contact.pk)


sandbox.answerers[Channel.SMS.value] = _answer_by_text


@gate.check(120)
def no_opt_out_is_in_doubt(case: gate.Case) -> gate.Verdict:
    if inbox.is_in_doubt(case.message, case.contact):
        return gate.Hold("Their reply may be an opt-out. Someone must decide, in the inbox.")
    return None


@at_once("nurture.message.settled")
def note_what_was_sent(event: Event) -> None:
    if event.payload["status"] != MessageStatus.SENT:
        return
    message = with_id(Message).get(event.payload["message_id"])
    is_text = message.channel == Channel.SMS
    if not (is_text or message.origin == Origin.REP):
        return
    contact = lock_contact(message.contact_id)
    if is_text:
        body = {"message_id": message.pk, "text": message.body, "is_sandbox": message.is_sandbox}
        happen(event.actor, contact, "sms_sent", body, f"sms:sent:{message.pk}")
    inbox.note_outbound(contact, message)
    if message.origin == Origin.REP:  # A sequence's message is no answer to a new lead.
        note_response(contact.pk)


@at_once("nurture.message.delivered")
def note_delivery(event: Event) -> None:
    if event.contact_id and event.payload["channel"] == Channel.SMS:
        body = {"message_id": event.payload["message_id"]}
        happen(
            event.actor, lock_contact(event.contact_id), "sms_delivered", body, f"sms:delivered:{body['message_id']}"
        )


@at_once("nurture.message.received")
def note_reply(event: Event) -> None:
    message = with_id(Message).get(event.payload["message_id"])
    number = message.our_address if message.channel == Channel.SMS else ""
    inbox.note_inbound(
        event.actor, lock_contact(message.contact_id), message.body, event.payload["wants_answer"], number
    )


@at_once("crm.form.submitted")
def a_form_breaks_the_silence(event: Event) -> None:
    if contact := Contact.objects.filter(pk=event.payload["contact_id"], lead_state__in=timers.FOR_STATE).first():
        timers.count_silence(contact, conversation_with(contact), afresh=True)


@at_once("crm.address.refused")
def stop_at_a_refusal(event: Event) -> None:
    if event.contact_id is None or event.payload["address_kind"] != "phone":
        return
    contact = lock_contact(event.contact_id)
    if event.payload["reason"] == Refusal.OPT_OUT:
        happen(event.actor, contact, "opt_out", {})
        _leave_the_queue_unrung(contact)
    else:
        call_queue.close(event.actor, contact, "wrong_number")
    inbox.note_refusal(contact, event.payload["reason"])


def _leave_the_queue_unrung(contact: Contact) -> None:
    call_queue.unfinished(contact.pk).update(status=CallStatus.DONE, outcome="opt_out")
    timers.cancel(contact.pk, *TimerKind)
    announce("calls")


@at_once("crm.contact.updated")
def follow_a_change(event: Event) -> None:
    assert event.contact_id
    fields = event.payload["fields"]
    if cancelling_cause(event.payload["axes"]):
        timers.cancel(event.contact_id, *timers.SILENCE)
    if {"email", "phone", "owner_user_id", "do_not_contact", "lead_state"}.isdisjoint(fields):
        return
    if entry := call_queue.unfinished(event.contact_id).first():
        contact = lock_contact(event.contact_id)
        if contact.lead_state == machine.SUPPRESSED:
            _leave_the_queue_unrung(contact)
        elif contact.do_not_contact:
            call_queue.close(event.actor, contact, "do_not_contact")
        else:
            entry.channel_score = call_queue.channel_score(contact)
            entry.assignee_id = entry.assignee_id if entry.claimed_by else contact.owner_user_id
            entry.save(update_fields=["channel_score", "assignee"])
            announce("calls")


@at_once("crm.consent.changed")
def stop_at_a_withdrawal(event: Event) -> None:
    if event.contact_id and not event.payload["granted"] and event.payload["consent_type"] in GOVERNED:
        timers.cancel(event.contact_id, *timers.SILENCE)


@at_once("member.removed")
def free_their_calls(event: Event) -> None:
    theirs = CallEntry.objects.filter(assignee_id=event.payload["user_id"]).exclude(status=CallStatus.DONE)
    theirs.update(assignee=None, claimed_by=None, claimed_at=None)


@import_step(order=20)
def set_imported_states(batch: Batch) -> None:
    """A tag counts when the import adds it, and only moves a lead forward."""
    for each in batch.merged:
        contact, tags = each.edit.contact, each.edit.changes.get("tags")
        added = set(map(fold, tags["to"])) - set(map(fold, tags["from"])) if tags else set()
        state = next((state for tag, state in STATE_OF_TAG.items() if tag in added), None)
        may_move = (
            (*machine.SILENT, *list(STATE_OF_TAG.values())[list(STATE_OF_TAG.values()).index(state) + 1 :])
            if state
            else ()
        )
        if each.given.get("sms_opted_out") and contact.lead_state != machine.SUPPRESSED:
            state, reason = machine.SUPPRESSED, "The file says that they opted out of texts."
        elif state and contact.lead_state in may_move:
            reason = "A tag in the file says so."
        else:
            continue
        entry = entry_for(contact, "state_set", {"state": state, "reason": reason})
        each.edit.changes["lead_state"] = {"from": entry.previous_state, "to": entry.new_state}
        each.edit.entries.append(entry)
