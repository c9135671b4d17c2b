"""What follows from any message of a lead's, on any channel. Callers hold the lock on the contact."""

from typing import Any

from django.db.models import QuerySet

from crm.contacts.models import Contact
from nukipa.core.actors import Actor
from nukipa.core.events.services import publish
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import owner_or_team
from nurture.messaging import outcomes
from nurture.messaging.models import Direction, Message, MessageStatus, Origin


def the_lead(source: str) -> Actor:
    return Actor.system(source, label="The lead")


def sent_to(contact: Contact, channel: str) -> QuerySet[Message]:
    return (
        contact.messages.filter(direction=Direction.OUTBOUND, channel=channel).exclude(claimed_at=None).order_by("-id")
    )


def store_reply(actor: Actor, contact: Contact, answers: Message | None = None, **fields: Any) -> Message:
    message = Message.objects.create(
        contact=contact,
        direction=Direction.INBOUND.value,
        origin=Origin.LEAD.value,
        status=MessageStatus.RECEIVED.value,
        requested_by=actor.to_json(),
        **fields,
    )
    outcomes.stamp(answers or sent_to(contact, message.channel).first(), "replied_at")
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
