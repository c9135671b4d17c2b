"""How a message ends, and what is told of it. Callers hold the lock on its contact."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nukipa.core.events.services import draft, publish
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.workspaces.members import owner_or_team
from nurture.messaging.gate import Block, Hold
from nurture.messaging.models import Channel, Message, MessageStatus

# A change that should free a held message also wakes it. This is for one that did not.
LOOK_AGAIN_AFTER = timedelta(hours=1)


def announce_message(message: Message) -> None:
    announce("messages", f"contact:{message.contact_id}")


def apply_verdict(message: Message, contact: Contact, verdict: Block | Hold) -> None:
    if isinstance(verdict, Block):
        settle(message, contact, MessageStatus.BLOCKED, verdict.reason)
        return
    message.status, message.reason = MessageStatus.PENDING.value, verdict.reason
    message.awaits_release = verdict.awaits_release
    message.due_at = None if verdict.awaits_release else verdict.until or timezone.now() + LOOK_AGAIN_AFTER
    save_row(message)
    announce_message(message)


def settle(message: Message, contact: Contact, status: MessageStatus, reason: str = "") -> None:
    message.status, message.reason, message.due_at, message.awaits_release = status.value, reason, None, False
    if status == MessageStatus.SENT:
        message.sent_at = timezone.now()
    save_row(message)
    body = {
        "message_id": message.pk,
        **{name: getattr(message, name) for name in ("channel", "status", "reason", "subject", "is_sandbox")},
        "text": message.body,
    }
    if message.sequence and message.step:
        body |= {"sequence_id": message.sequence_id, "sequence": message.sequence.name, "step": message.step.number}
    if status != MessageStatus.SENT:
        kinds = ["message_not_sent"]
    else:
        # A text's own entry is written by the conversation, which knows the lead's state.
        kinds = ["nurture_send"] if message.sequence_id else ["email_sent"] if message.channel == Channel.EMAIL else []
    settled = draft(
        "nurture.message.settled", {name: body[name] for name in ("message_id", "channel", "status")}, contact.pk
    )
    record(message.actor, [Entry(contact, kind, body) for kind in kinds], events=[settled])
    announce_message(message)
    if status == MessageStatus.UNKNOWN or (status == MessageStatus.FAILED and message.actor.user_id):
        what = "may or may not have reached" if status == MessageStatus.UNKNOWN else "did not reach"
        recipients = owner_or_team(message.actor.user_id or contact.owner_user_id)
        notify(recipients, f"A message {what} {contact}.", link=contact.get_absolute_url(), contact_id=contact.pk)


def stamp(message: Message | None, column: str) -> bool:
    """Notes the first time that something happened to a sent message. False if it had happened before."""
    if message is None:
        return False
    return bool(Message.objects.filter(pk=message.pk, **{column: None}).update(**{column: timezone.now()}))


@transaction.atomic
def mark_delivered(message: Message) -> None:
    """Also settles a message whose hand-over got no answer, or has not yet been marked."""
    contact = lock_contact(message.contact_id)
    message = Message.objects.get(pk=message.pk)
    if message.status in (MessageStatus.SENDING, MessageStatus.UNKNOWN):
        settle(message, contact, MessageStatus.SENT)
    delivered = {"status": MessageStatus.DELIVERED, "reason": "", "delivered_at": timezone.now()}
    if Message.objects.filter(pk=message.pk, status=MessageStatus.SENT).update(**delivered):
        payload = {"message_id": message.pk, "channel": message.channel}
        publish(
            "nurture.message.delivered", payload, actor=Actor.system("provider", "The provider"), contact_id=contact.pk
        )
        announce_message(message)
