"""Conversations that wait for an answer, or for a decision. Callers of the `note_` functions hold the lock."""

from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from classify.llm.access import ai_access, why_no_ai_for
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
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import save_row
from nurture.conversations import call_queue, timers
from nurture.conversations.models import Conversation
from nurture.conversations.states import conversation_with
from nurture.messaging import replies
from nurture.messaging.models import Channel, Direction, Message, Origin
from nurture.messaging.services import look_again
from nurture.sequences import enrolling
from nurture.sequences.models import EnrollmentStatus


def waiting() -> QuerySet[Conversation]:
    return Conversation.objects.exclude(awaiting_since=None).select_related("contact")


def replied() -> QuerySet[Conversation]:
    return Conversation.objects.exclude(last_inbound_at=None)


def _sharing(contact_id: UUID, phone: str | None) -> list[UUID]:
    return [contact_id, *(Contact.objects.filter(phone=phone).values_list("id", flat=True) if phone else ())]


_held = prepared(lambda contact_ids: Conversation.objects.filter(contact_id__any=contact_ids).exclude(hold_reason=""))


def is_in_doubt(message: Message, contact: Contact) -> bool:
    """Whether a possible opt-out holds it. What a rep writes after reading that reply may go."""
    # A text also looks at the others with the number, which this contact may have been given since.
    theirs = _sharing(contact.pk, contact.phone if message.channel == Channel.SMS else None)
    held = _held(theirs)
    if message.origin == Origin.REP:
        return any(each.last_inbound_at and each.last_inbound_at > message.created_at for each in held)
    return message.origin == Origin.SEQUENCE and bool(held)


def _save(contact: Contact, conversation: Conversation, *, afresh: bool = True) -> None:
    save_row(conversation)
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


def note_outbound(contact: Contact, message: Message) -> None:
    conversation = conversation_with(contact)
    our_number = message.our_address if message.channel == Channel.SMS else ""
    # One that waited, say for the morning, does not answer what they wrote meanwhile.
    is_newer = conversation.last_inbound_at is not None and message.created_at >= conversation.last_inbound_at
    is_open = conversation.awaiting_since is not None and not conversation.hold_reason
    is_answer = message.origin == Origin.REP and is_newer and is_open
    if is_answer:
        conversation.awaiting_since = None
    if our_number or is_answer or contact.lead_state in timers.FOR_STATE:
        conversation.our_number = our_number or conversation.our_number
        _save(contact, conversation, afresh=is_answer)


def note_attitude(contact: Contact, said_no: bool) -> None:
    conversation = conversation_with(contact)
    conversation.said_no = said_no
    _save(contact, conversation, afresh=False)


def note_refusal(contact: Contact, refusal: str) -> None:
    """A wrong number says nothing of the lead's own email, which still wants its answer."""
    conversation = conversation_with(contact)
    if refusal == Refusal.OPT_OUT or not _has_an_unanswered_email(contact):
        conversation.awaiting_since = None
    conversation.said_no, conversation.hold_reason = True, ""
    _save(contact, conversation)


def _has_an_unanswered_email(contact: Contact) -> bool:
    theirs, ours = Q(direction=Direction.INBOUND), Q(origin=Origin.REP, sent_at__isnull=False)
    last = contact.messages.filter(theirs | ours, channel=Channel.EMAIL).order_by("-id").first()
    return last is not None and last.direction == Direction.INBOUND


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
    texts = Message.objects.filter(direction=Direction.INBOUND, channel=Channel.SMS).order_by("-id")
    texts = texts.filter(contact_id__any=_sharing(contact_id, phone))
    # The number that wrote, which the contact may no longer have.
    number = texts.values_list("their_address", flat=True).first() or phone
    holders = opt_outs.lock_holders(number, also=contact_id)
    contact, conversation = lock_contact(contact_id), Conversation.objects.get(contact_id=contact_id)
    if not conversation.hold_reason:
        raise Conflict("There is nothing to decide.")
    record(actor, [Entry(contact, "opt_out_decided", {"is_opt_out": is_opt_out})])
    if is_opt_out:
        call_queue.close_number(actor, contact, number, Refusal.OPT_OUT)
    for holder in holders:
        _lift_hold(lock_contact(holder.pk), is_opt_out)
    return Conversation.objects.get(contact=contact)


def _lift_hold(contact: Contact, is_opt_out: bool) -> None:
    conversation = conversation_with(contact)
    if conversation.hold_reason:
        since, last = conversation.awaiting_since, conversation.last_inbound_at
        has_written = contact.messages.filter(direction=Direction.INBOUND).exists()
        # One who only shares the number, or was answered already, was in the inbox for the decision alone.
        if is_opt_out or not (has_written and since and last and last >= since):
            conversation.awaiting_since = None
        conversation.hold_reason = ""
        _save(contact, conversation)
    look_again(contact.messages.all())


def advise(run: Run) -> None:
    """The model's view is shown, and moves nothing. Only a suspected opt-out holds automation."""
    message, access = Message.objects.get(pk=run.job.arguments["message_id"]), ai_access()
    if access is None or why_no_ai_for(run.contact_id):
        return
    ours = replies.sent_to(message.contact, Channel.SMS).filter(pk__lt=message.pk).first()
    advice = ask_for_advice(access, ours.body if ours else "", message.body)
    with run.last_batch():
        holders = opt_outs.lock_holders(message.their_address, also=run.contact_id)
        contact = lock_contact(run.contact_id)
        record(run.actor.as_agent("classification", advice["model"]), [Entry(contact, "reply_advice", advice)])
        for holder in holders if advice["label"] in ("opt_out", "possible_opt_out") else ():
            if not holder.do_not_contact:
                hold(holder, "The AI suspects that this is an opt-out.")
