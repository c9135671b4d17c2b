"""Acts on one incoming email, however it came. The same mail twice acts once."""

import hashlib
from dataclasses import replace
from datetime import datetime, time, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from crm.consents import opt_outs
from crm.consents.models import Refusal
from crm.contacts import identity
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.timeline.services import Entry, already_recorded, record
from nukipa.core import values
from nukipa.core.events.services import draft
from nukipa.core.ids import digest
from nurture.mail_reading import IncomingMail, read_mail
from nurture.messaging import replies, windows
from nurture.messaging.email import reports
from nurture.messaging.models import Channel, Direction, Message

LARGEST_MAIL = 25 * 1024 * 1024
USUAL_ABSENCE = timedelta(days=7)
LONGEST_ABSENCE = timedelta(days=90)
THE_LEAD = replies.the_lead("email")


def take_mail(raw: bytes, sandbox_contact: Contact | None = None) -> tuple[IncomingMail, Contact | None]:
    mail = _with_stored_spellings(read_mail(raw))
    if mail.kind == "other" or _is_our_own(mail):
        return replace(mail, kind="other"), None
    original = _original(mail)
    contact = sandbox_contact or (original.contact if original else _contact_with(mail.recipient))
    # With the text in it, a sender who reuses a Message-ID loses no reply.
    identity = f"{mail.sender} {mail.message_id} {mail.text}" if mail.message_id else hashlib.sha256(raw).hexdigest()
    key = f"email:in:{digest(identity)}"
    with transaction.atomic():
        if already_recorded(key) is None:
            if mail.kind == "reply":
                _reply(mail, contact, original, key, is_sandbox=sandbox_contact is not None)
            elif mail.kind == "auto_reply" and contact:
                _absence(mail, lock_contact(contact.pk), key)
            elif mail.kind != "auto_reply":
                _report(mail, original, key)
    return mail, contact


def _with_stored_spellings(mail: IncomingMail) -> IncomingMail:
    """Mail spells an international domain as "xn--". Contacts and suppressions keep its own letters."""

    def spelled(address: str) -> str:
        try:
            return values.email(address) or address
        except ValidationError:
            return address

    return replace(
        mail,
        sender=mail.sender and spelled(mail.sender),
        recipient=mail.recipient and spelled(mail.recipient),
        failures=[replace(failure, address=spelled(failure.address)) for failure in mail.failures],
    )


def _contact_with(email: str | None) -> Contact | None:
    return Contact.objects.filter(identity.having(email)).first() if email else None


def _is_our_own(mail: IncomingMail) -> bool:
    ours = Message.objects.filter(direction=Direction.OUTBOUND, header_id=mail.message_id)
    return bool(mail.message_id) and ours.exists()


def _original(mail: IncomingMail) -> Message | None:
    """A provider may put its own id in place of ours, with or without a domain after it."""
    for reference in mail.references[:20]:
        bare = reference.strip("<>")
        named = Q(header_id=reference) | Q(external_id__in=[reference, bare, bare.partition("@")[0] or bare])
        if found := Message.objects.filter(named, direction=Direction.OUTBOUND, channel=Channel.EMAIL).first():
            return found
    return None


def _reply(mail: IncomingMail, contact: Contact | None, original: Message | None, key: str, is_sandbox: bool) -> None:
    if original and mail.sender == original.our_address:
        return  # A rep went on with the thread from their own mail program.
    # They may answer from another address than the one that we wrote to. A stop closes both.
    addresses = (
        sorted({mail.sender, original.their_address if original else None} - {None}, key=str)
        if mail.asks_to_stop
        else []
    )
    for address in addresses:
        opt_outs.lock_holders(address, also=contact.pk if contact else None)
    contact = contact and lock_contact(contact.pk)
    contact = None if contact and contact.erased_at else contact
    if contact:
        message = replies.store_reply(
            THE_LEAD,
            contact,
            original,
            channel=Channel.EMAIL.value,
            send_key=key,
            subject=mail.subject[:300],
            body=mail.text,
            their_address=mail.sender or "",
            header_id=mail.message_id[:300],
            is_sandbox=is_sandbox,
        )
        body = {"message_id": message.pk, "subject": message.subject, "text": mail.text}
        record(THE_LEAD, [Entry(contact, "email_received", body | ({"label": "opt_out"} if addresses else {}), key)])
    for address in addresses:
        opt_outs.refuse_address(THE_LEAD, str(address), Refusal.OPT_OUT, contact.pk if contact else None)
    if contact:
        replies.announce_reply(message, contact, wants_answer=not mail.asks_to_stop)


def _absence(mail: IncomingMail, contact: Contact, key: str) -> None:
    now = timezone.now()
    back = mail.back_on and datetime.combine(mail.back_on, time.max, windows.own_zone(contact))
    until = min(back, now + LONGEST_ABSENCE) if back and back > now else now + USUAL_ABSENCE
    away = draft("nurture.contact.away", {"until": until}, contact.pk)
    body = {"text": mail.text[:2000], "until": until.isoformat()}
    record(THE_LEAD, [Entry(contact, "email_auto_reply", body, key)], events=[away])


def _report(mail: IncomingMail, original: Message | None, key: str) -> None:
    if mail.kind == "complaint":
        if address := original.their_address if original else mail.recipient:
            reports.complaint(address, original)
        return
    failures = {failure.address: (failure.is_hard, failure.diagnostic) for failure in mail.failures}
    if original and original.their_address not in failures:  # It was forwarded, or the bounce names nobody.
        failures[original.their_address] = (mail.kind == "hard_bounce", mail.text)
    for address, (is_hard, diagnostic) in sorted(failures.items())[:20]:
        is_original = original is not None and address == original.their_address
        if is_original or address == mail.recipient or _contact_with(address):
            is_first = is_original or (original is None and address == mail.recipient)
            reports.bounce(
                address,
                is_hard,
                diagnostic,
                original if is_original else None,
                key if is_first else f"{key}:{digest(address)[:8]}",
            )
