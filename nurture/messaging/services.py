"""What people do with messages: write, resend, dismiss, and release those that waited for a provider."""

from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crm.contacts.models import Contact
from crm.contacts.services import lock_contact
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict, invalid
from nukipa.core.ids import new_id
from nukipa.core.live.announcements import announce
from nukipa.core.tenancy.bulk import save_row
from nukipa.core.work import Queue, wake
from nurture.messaging import gate, outcomes
from nurture.messaging.email.composing import reply_subject
from nurture.messaging.models import Channel, Message, MessageStatus, Origin
from nurture.messaging.transports import sending_connection

LONGEST_BODY = {Channel.EMAIL.value: 50_000, Channel.SMS.value: 1600}

CLEANERS: dict[str, values.Cleaner] = {
    "contact": values.reference_to(Contact, required=True),
    "channel": partial(values.choice, allowed=Channel.values),
    "subject": partial(values.line, longest=300),
    "body": lambda value: values.text(value, 100_000).replace("\r\n", "\n"),
    "media_urls": values.list_of(lambda url: values.web_address(values.required_line(url, 2000)), most=10),
}


def send_key(channel: str, contact_id: UUID, enrollment: object, step: object, attempt: int = 1) -> str:
    return f"{channel}:{contact_id}:{enrollment}:{step}:{attempt}"


def queue(actor: Actor, contact: Contact, **fields: Any) -> Message:
    """For a caller who has locked the contact. The gate is asked now too, so that a refusal shows at once."""
    message = Message(contact=contact, requested_by=actor.to_json(), due_at=timezone.now(), **fields)
    save_row(message)
    if message.origin != Origin.SEQUENCE and (verdict := gate.ask(gate.Case(message, contact, timezone.now()))):
        outcomes.apply_verdict(message, contact, verdict)
    else:
        wake(Queue.OUTSIDE)
        outcomes.announce_message(message)
    return message


@transaction.atomic
def write_message(actor: Actor, given: Mapping[str, Any]) -> Message:
    actor.require(Role.REP)
    fields = values.clean_fields(given, CLEANERS, required=["contact", "channel", "body"])
    contact, channel = lock_contact(fields.pop("contact").pk), fields["channel"]
    if not 0 < len(fields["body"]) <= LONGEST_BODY[channel]:
        raise invalid("body", f"Must have 1 to {LONGEST_BODY[channel]:,} characters.")
    if channel == Channel.SMS:
        fields["subject"] = ""
    elif fields.get("media_urls"):
        raise invalid("media_urls", "Only a text message can carry media.")
    elif not fields.get("subject"):
        fields["subject"] = reply_subject(contact.messages.all())
        if not fields["subject"]:
            raise invalid("subject", "A first email needs a subject.")
    if contact.erased_at:  # The gate will say why it is blocked. Its words may be about them.
        fields |= {"subject": "", "body": "", "media_urls": []}
    return queue(
        actor, contact, origin=Origin.REP.value, send_key=send_key(channel, contact.pk, "rep", new_id()), **fields
    )


def _lock(actor: Actor, message_id: UUID) -> tuple[Message, Contact]:
    actor.require(Role.REP)
    contact = lock_contact(Message.objects.values_list("contact_id", flat=True).get(pk=message_id))
    return Message.objects.get(pk=message_id), contact


@transaction.atomic
def resend(actor: Actor, message_id: UUID) -> Message:
    earlier, contact = _lock(actor, message_id)
    if not earlier.can_be_resent:
        raise Conflict("Only a message that failed, was blocked or is unknown can be resent, and only once.")
    earlier.is_dismissed = True
    earlier.save(update_fields=["is_dismissed"])
    copied = ("channel", "origin", "subject", "body", "media_urls", "enrollment_id", "sequence_id", "step_id")
    key = earlier.key_of_attempt(earlier.attempt + 1)
    return queue(actor, contact, send_key=key, attempt=earlier.attempt + 1, **{n: getattr(earlier, n) for n in copied})


@transaction.atomic
def dismiss(actor: Actor, message_id: UUID) -> Message:
    """Drops a message that waits, or takes note of one that did not go."""
    message, contact = _lock(actor, message_id)
    if not message.can_be_dismissed:
        raise Conflict(f"This message is {message.status}, so there is nothing to drop.")
    message.is_dismissed = True
    if message.status == MessageStatus.PENDING:
        outcomes.settle(message, contact, MessageStatus.BLOCKED, f"{actor.name} dropped it.")
    message.save()
    outcomes.announce_message(message)
    return message


def backlog() -> QuerySet[Message]:
    return Message.objects.filter(status=MessageStatus.PENDING, awaits_release=True)


@transaction.atomic
def release(actor: Actor, channel: Any = None, message_id: UUID | None = None) -> int:
    """Lets out what waited for a provider: one message, or for an admin all of a channel. Each meets the gate."""
    actor.require(Role.REP if message_id else Role.ADMIN)
    channel = (
        Message.objects.get(pk=message_id).channel
        if message_id
        else values.clean_field("channel", channel, CLEANERS["channel"])
    )
    if sending_connection(channel) is None:
        raise Conflict(f"Connect a provider for {channel} first.")
    waiting = backlog().filter(pk=message_id) if message_id else backlog().filter(channel=channel)
    count = waiting.update(awaits_release=False, due_at=timezone.now(), reason="")
    audit(actor, "messages.released", channel=channel, count=count)
    wake(Queue.OUTSIDE)
    announce("*")
    return count


def look_again(messages: QuerySet[Message]) -> None:
    """Has the gate reconsider the held ones among these, because something that it reads has changed."""
    held = messages.filter(status=MessageStatus.PENDING, due_at__gt=timezone.now())
    if Message.objects.filter(pk__in=held.select_for_update(skip_locked=True).values("pk")).update(
        due_at=timezone.now()
    ):
        wake(Queue.OUTSIDE)
