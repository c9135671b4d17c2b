"""What mail servers and providers report about an email. Each report may come twice, or late."""

from django.db import transaction

from crm.consents import opt_outs
from crm.consents.models import Refusal
from crm.timeline.services import Entry, already_recorded, record
from nukipa.core.actors import Actor
from nurture.messaging import outcomes, replies
from nurture.messaging.models import Channel, Message, MessageStatus

MAIL_SERVER = Actor.system("email", label="The mail server")


@transaction.atomic
def bounce(address: str, is_hard: bool, diagnostic: str, message: Message | None, key: str) -> None:
    if already_recorded(key):
        return
    holders = opt_outs.lock_holders(address, also=message.contact_id if message else None)
    contact = next((each for each in holders if message is None or each.pk == message.contact_id), None)
    diagnostic = " ".join(diagnostic.split())[:500]
    if contact:
        message = message or replies.sent_to(contact, Channel.EMAIL).filter(their_address=address).first()
        record(MAIL_SERVER, [Entry(contact, "email_bounced", {"is_hard": is_hard, "diagnostic": diagnostic}, key)])
    if is_hard:
        outcomes.stamp(message, "bounced_at")
        opt_outs.refuse_address(MAIL_SERVER, address, Refusal.HARD_BOUNCE)
    if message and contact:
        message.refresh_from_db()
        if message.status == MessageStatus.SENDING and is_hard:
            # The bounce has overtaken the worker's mark, which its sequence is waiting for.
            outcomes.settle(message, contact, MessageStatus.SENT)
        failed = {"status": MessageStatus.FAILED, "due_at": None, "is_dismissed": True} if is_hard else {}
        Message.objects.filter(pk=message.pk).update(reason=f"Bounced: {diagnostic}", **failed)
        outcomes.announce_message(message)


@transaction.atomic
def complaint(address: str, message: Message | None) -> None:
    opt_outs.refuse_address(
        replies.the_lead("email"), address, Refusal.COMPLAINT, message.contact_id if message else None
    )
