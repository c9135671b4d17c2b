"""A text or a call from a lead, whichever provider brought it. Each is one transaction, and counts once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from classify.llm.access import ai_access
from classify.replies.rules import Reading, read_reply
from crm.consents import ledger, opt_outs
from crm.consents.models import ConsentSource, ConsentType, Refusal
from crm.contacts import identity
from crm.contacts import services as contacts
from crm.contacts.models import Contact
from crm.duplicates.finding import suggest
from crm.tasks.services import add_task
from crm.timeline.models import Activity
from crm.timeline.services import already_recorded
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.jobs.services import enqueue
from nukipa.core.workspaces.models import current_workspace
from nurture.conversations import call_queue, inbox, machine
from nurture.conversations.states import happen
from nurture.messaging import replies
from nurture.messaging.models import MAY_HAVE_LEFT, Channel, Message

LONGEST_TEXT = 10_000
GOLD_CONFIDENCE = 0.5
# From here up, the rules know that it is a reaction or an automatic reply.
NEEDS_NO_ADVICE = 0.9


@dataclass(frozen=True)
class Text:
    provider: str
    external_id: str
    their_number: str
    our_number: str
    body: str
    media_urls: Sequence[str] = ()
    # opt_out or opt_in, where the provider has already acted on it as such.
    providers_label: str | None = None
    # By the provider's clock, where it tells.
    sent_at: datetime | None = None


def _whose(actor: Actor, holders: list[Contact], number: str) -> Contact:
    """An unknown number becomes a contact. A shared one means whoever was last texted."""
    if len(holders) > 1:
        texted = Message.objects.filter(
            contact__in=holders, their_address=number, status__in=MAY_HAVE_LEFT, is_sandbox=False
        )
        last = texted.order_by("-claimed_at").values_list("contact_id", flat=True).first()
        return min(holders, key=lambda contact: (contact.pk != last, contact.is_test, contact.email is not None))
    return holders[0] if holders else contacts.insert(actor, {"phone": number})


def _has_stopped_since(holders: list[Contact], sent_at: datetime | None) -> bool:
    if sent_at is None:
        return False
    stops = Activity.objects.filter(contact__in=holders, kind="sms_received", body__label="opt_out")
    times = (body["sent_at"] for body in stops.values_list("body", flat=True) if "sent_at" in body)
    return any(datetime.fromisoformat(time) > sent_at for time in times)


@transaction.atomic
def receive_text(text: Text, sandbox_contact_id: UUID | None = None) -> None:
    key = f"sms:in:{text.provider}:{text.external_id}"
    if already_recorded(key):
        return
    body = values.storable(text.body)[:LONGEST_TEXT]
    reading, actor = read_reply(body), replies.the_lead("sms")
    if text.providers_label and reading.label not in ("opt_out", text.providers_label):
        reading = replace(
            reading, label=text.providers_label, confidence=1, reason="The provider took it as a keyword."
        )
    if reading.email:  # Before the number, as on every other path.
        identity.hold_identity(reading.email, None)
    holders = opt_outs.lock_holders(text.their_number)
    contact = (
        contacts.lock_contact(sandbox_contact_id) if sandbox_contact_id else _whose(actor, holders, text.their_number)
    )
    if reading.label == "opt_in" and _has_stopped_since(holders, text.sent_at):
        reading = replace(reading, label="responded", confidence=1, reason="It came late: they opted out after it.")
    addresses: dict[str, Any] = {
        "their_address": text.their_number,
        "our_address": text.our_number,
        "is_sandbox": bool(sandbox_contact_id),
    }
    message = replies.store_reply(
        actor,
        contact,
        channel=Channel.SMS.value,
        send_key=key,
        body=body,
        media_urls=list(text.media_urls),
        provider=text.provider,
        external_id=text.external_id,
        **addresses,
    )
    told = {"label": reading.label, "confidence": reading.confidence, "reason": reading.reason}
    told |= {"sent_at": text.sent_at.isoformat()} if text.sent_at else {}
    happen(
        actor,
        contact,
        "sms_received",
        {"message_id": message.pk, "text": body, "media_urls": message.media_urls, **told},
        key,
    )
    if reading.label == "opt_out":
        opt_outs.refuse_address(actor, text.their_number, Refusal.OPT_OUT)
        inbox.note_refusal(contacts.lock_contact(contact.pk), Refusal.OPT_OUT)  # A second STOP publishes nothing.
    replies.announce_reply(message, contact, wants_answer=reading.label not in ("opt_out", "wrong_number"))
    contact = contacts.lock_contact(contact.pk)
    if reading.email:
        _capture_email(actor, contact, reading, key)
    _act_on(actor, contact, reading, message, holders or [contact])


def _act_on(actor: Actor, contact: Contact, reading: Reading, message: Message, holders: list[Contact]) -> None:
    if reading.label == "high_intent" and contact.lead_state != machine.SUPPRESSED:
        inbox.note_attitude(contact, said_no=False)
        call_queue.add(actor, contact, reading.confidence, reading.reason)
    elif reading.label == "possible_opt_out":
        for holder in holders:
            inbox.hold(holder, reading.reason)
    elif reading.label in ("not_interested", "wrong_number"):
        inbox.note_attitude(contact, said_no=True)
        if reading.label == "wrong_number":
            opt_outs.refuse_address(actor, message.their_address, Refusal.WRONG_NUMBER)
    elif reading.label == "opt_in":
        own = {"source": ConsentSource.MESSAGE.value, "by_the_person": True, "wording": message.body}
        ledger.write(actor, contact, consent_type=ConsentType.SMS.value, granted=True, **own)
    elif reading.label == "responded" and reading.confidence < NEEDS_NO_ADVICE and message.body and ai_access():
        enqueue("advise_on_reply", actor, {"message_id": message.pk}, contact_id=contact.pk)


def _capture_email(actor: Actor, contact: Contact, reading: Reading, key: str) -> None:
    other = Contact.objects.filter(identity.having(str(reading.email))).exclude(pk=contact.pk).first()
    if other:
        suggest(contact.pk, other.pk, "One texted us the other's email address")
    if contact.email is None and other is None:
        contacts.change(actor, contact, {"email": reading.email})
    body = {
        "email": reading.email,
        "is_stored": contact.email == reading.email,
        "merge_with": other.pk if other else None,
    }
    if not happen(actor, contact, "email_captured", body, f"{key}:email"):
        return
    notes = f"{other} has this address already. They may be one person: consider merging them." if other else ""
    add_task(actor, contact, title=f"Write to {contact} at {reading.email}"[:300], notes=notes, due_at=timezone.now())
    is_gold = reading.label == "email_captured" and call_queue.channel_score(contact) == 100
    if is_gold and current_workspace().queue_gold_leads:
        call_queue.add(actor, contact, GOLD_CONFIDENCE, "They gave both an email and a mobile number.")


@transaction.atomic
def receive_call(provider: str, call_id: str, their_number: str, is_answered: bool) -> None:
    key = f"call:in:{provider}:{call_id}"
    if already_recorded(key):
        return
    actor = replies.the_lead("call")
    contact = _whose(actor, opt_outs.lock_holders(their_number), their_number)
    body = {"is_answered": is_answered, **({} if is_answered else {"label": "high_intent", "confidence": 1})}
    happen(actor, contact, "call_inbound", body, key)
    told = "They rang." if is_answered else "They rang, and nobody took the call."
    # One who opted out cannot be queued, so their missed call shows in the inbox.
    is_suppressed = contact.lead_state == machine.SUPPRESSED
    inbox.note_inbound(actor, contact, told, wants_answer=is_suppressed and not is_answered)
    if not is_answered and not is_suppressed:
        call_queue.add(actor, contact, 1, told)
