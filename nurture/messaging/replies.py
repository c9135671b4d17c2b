"""What follows from any message of a lead's, on any channel. Callers hold the lock on the contact."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from crm.contacts.models import Contact
from nukipa.core.actors import Actor
from nukipa.core.events.services import publish
from nukipa.core.notifications.services import notify
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.workspaces.members import owner_or_team
from nurture.messaging import outcomes
from nurture.messaging.models import Direction, Message, MessageStatus, Origin


def the_lead(source: str) -> Actor:
    return Actor.system(source, label="The lead")


def sent_to(contact: Contact, channel: str) -> QuerySet[Message]:
    return _sent(contact.pk, channel)


def _sent(contact_id: UUID, channel: str) -> QuerySet[Message]:
    outbound = Message.objects.filter(contact_id=contact_id, direction=Direction.OUTBOUND, channel=channel)
    return outbound.exclude(claimed_at=None).order_by("-id")


_last_sent = prepared(lambda contact_id, channel: _sent(contact_id, channel)[:1])


def store_reply(actor: Actor, contact: Contact, answers: Message | None = None, **fields: Any) -> Message:
    message = Message(
        contact=contact,
        direction=Direction.INBOUND.value,
        origin=Origin.LEAD.value,
        status=MessageStatus.RECEIVED.value,
        requested_by=actor.to_json(),
        **fields,
    )
    save_row(message)
    outcomes.stamp(answers or _last_sent.first(contact.pk, message.channel), "replied_at")
    outcomes.announce_message(message)
    return message


def announce_reply(message: Message, contact: Contact, wants_answer: bool) -> None:
    """Call after any opt-out in it has been applied, so that what ends is put down to the opt-out."""
    payload = {"message_id": message.pk, "channel": message.channel, "wants_answer": wants_answer}
    publish("nurture.message.received", payload, actor=message.actor, contact_id=contact.pk)
    if wants_answer:
        notify(
            owner_or_team(contact.owner_user_id),
            f"{contact} replied.",
            link=contact.get_absolute_url(),
            contact_id=contact.pk,
        )
