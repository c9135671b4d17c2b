"""Conversations that wait for an answer, or for a decision. Callers of the `note_` functions hold the lock."""

from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from classify.llm.access import ai_access
from classify.replies.advice import ask_for_advice
from crm.consents import opt_outs
from crm.consents.models import Refusal
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict
from nukipa.core.jobs.run import Run
from nukipa.core.live.announcements import announce
from nurture.conversations import call_queue, timers
from nurture.conversations.models import Conversation
from nurture.conversations.states import conversation_with
from nurture.messaging import replies
from nurture.messaging.models import Channel, Message
from nurture.messaging.services import look_again
from nurture.sequences import enrolling
from nurture.sequences.models import EnrollmentStatus


def waiting() -> QuerySet[Conversation]:
    return Conversation.objects.exclude(awaiting_since=None).select_related("contact")


def _save(contact: Contact, conversation: Conversation, *, afresh: bool = True) -> None:
    conversation.save()
    timers.count_silence(contact, conversation, afresh=afresh)
    announce("inbox", f"contact:{contact.pk}")


def note_inbound(actor: Actor, contact: Contact, text: str, wants_answer: bool, our_number: str = "") -> None:
    conversation, now = conversation_with(contact), timezone.now()
    conversation.last_inbound_at, conversation.last_text = now, " ".join(text.split())[:200]
    conversation.our_number = conversation.our_number or our_number
    if wants_answer:
        conversation.awaiting_since = conversation.awaiting_since or now
    _save(contact, conversation)
    call_queue.refresh(contact)
    enrolling.end_all(actor, contact.pk, EnrollmentStatus.COMPLETED, "The lead got in touch.")


def note_outbound(contact: Contact, is_by_hand: bool, our_number: str) -> None:
    conversation = conversation_with(contact)
    is_answer = is_by_hand and conversation.awaiting_since is not None and not conversation.hold_reason
    if is_answer:
        conversation.awaiting_since = None
    if our_number or is_answer or contact.lead_state in timers.FOR_STATE:
        conversation.our_number = our_number or conversation.our_number
        _save(contact, conversation, afresh=is_answer)


def note_attitude(contact: Contact, said_no: bool) -> None:
    conversation = conversation_with(contact)
    conversation.said_no = said_no
    _save(contact, conversation, afresh=False)


def note_opt_out(contact: Contact) -> None:
    conversation = conversation_with(contact)
    conversation.said_no, conversation.awaiting_since, conversation.hold_reason = True, None, ""
    _save(contact, conversation)


def hold(contact: Contact, reason: str) -> None:
    conversation, now = conversation_with(contact), timezone.now()
    conversation.hold_reason, conversation.awaiting_since = reason, conversation.awaiting_since or now
    conversation.last_inbound_at = conversation.last_inbound_at or now
    _save(contact, conversation)


@transaction.atomic
def mark_done(actor: Actor, contact_id: UUID) -> Conversation:
    """It needs no answer, or was answered elsewhere."""
    actor.require(Role.REP)
    contact = lock_contact(contact_id)
    conversation = Conversation.objects.get(contact=contact)
    if conversation.hold_reason:
        raise Conflict("Decide first whether this is an opt-out.")
    if conversation.awaiting_since:
        conversation.awaiting_since = None
        _save(contact, conversation)
    return conversation


@transaction.atomic
def decide(actor: Actor, contact_id: UUID, is_opt_out: bool) -> Conversation:
    actor.require(Role.REP)
    phone = Contact.objects.values_list("phone", flat=True).get(pk=contact_id)
    holders = opt_outs.lock_holders(phone, also=contact_id)
    contact, conversation = lock_contact(contact_id), Conversation.objects.get(contact_id=contact_id)
    if not conversation.hold_reason:
        raise Conflict("There is nothing to decide.")
    record(actor, [Entry(contact, "opt_out_decided", {"is_opt_out": is_opt_out})])
    if is_opt_out:
        last = contact.messages.filter(direction="inbound", channel=Channel.SMS).order_by("-id").first()
        opt_outs.refuse_address(actor, last.their_address if last else str(phone), Refusal.OPT_OUT, contact_id)
    for holder in holders:
        Conversation.objects.filter(contact=holder).update(hold_reason="")
        look_again(holder.messages.all())
    announce("inbox")
    return Conversation.objects.get(contact=contact)


def advise(run: Run) -> None:
    """The model's view is shown, and moves nothing. Only a suspected opt-out holds automation."""
    message, access = Message.objects.get(pk=run.job.arguments["message_id"]), ai_access()
    if access is None:
        return
    ours = replies.sent_to(message.contact, Channel.SMS).filter(pk__lt=message.pk).first()
    advice = ask_for_advice(access, ours.body if ours else "", message.body)
    with run.last_batch():
        contact = lock_contact(run.contact_id)
        record(run.actor.as_agent("classification", advice["model"]), [Entry(contact, "reply_advice", advice)])
        if advice["label"] in ("opt_out", "possible_opt_out") and not contact.do_not_contact:
            hold(contact, "The AI suspects that this is an opt-out.")
