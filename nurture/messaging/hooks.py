from datetime import timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone

from crm.consents.models import OptInRequest
from crm.contacts.services import lock_contact
from crm.timeline.kinds import Story, activity_kind
from nukipa.core import work
from nukipa.core.errors import Conflict
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging import confirmations, sending, services, verified  # noqa: F401  (adds a check to the gate)
from nurture.messaging.email import imap, services_by_api, smtp
from nurture.messaging.models import Channel, Direction, Message, MessageStatus, Origin, SenderDay

Body = dict[str, Any]

smtp.register()
imap.register()
services_by_api.register()
work.add_source(work.Queue.OUTSIDE, work.due_rows("workspaces_with_due_messages", sending.send_next))
expire(SenderDay.objects.all(), after=timedelta(days=7))


@at_once("crm.contact.updated", "crm.consent.changed")
def reconsider_their_messages(event: Event) -> None:
    theirs = Message.objects.filter(contact_id=event.payload["contact_id"])
    if "is_test" in event.payload.get("fields", ()):
        if theirs.filter(Q(direction=Direction.INBOUND) | ~Q(provider=""), is_sandbox=False).exists():
            raise Conflict("Real messages have been exchanged with this lead, so it cannot be a test.", field="is_test")
        # What waited for a provider can go to the sandbox. The gate puts the rest back.
        if lock_contact(event.payload["contact_id"]).is_test:
            theirs.filter(status=MessageStatus.PENDING).update(awaits_release=False, due_at=timezone.now())
    if not event.actor.is_bulk:
        services.look_again(theirs)


@at_once("workspace.changed", "connection.saved")
def reconsider_all(event: Event) -> None:
    services.look_again(Message.objects.all())


@at_once("crm.consent.confirmation_needed")
def send_confirmation(event: Event) -> None:
    asked = OptInRequest.objects.get(pk=event.payload["request_id"])
    services.queue(
        event.actor,
        lock_contact(asked.contact_id),
        channel=Channel.EMAIL.value,
        origin=Origin.CONFIRMATION.value,
        send_key=services.send_key(Channel.EMAIL, asked.contact_id, "confirmation", asked.pk),
        subject=f"Please confirm that you want to hear from {current_workspace()}",
        body=confirmations.stored_body(asked),
    )


def _about(body: Body) -> str:
    step = f" (step {body['step']} of “{body['sequence']}”)" if "sequence" in body else ""
    return f"{Channel(body['channel']).label}{step}"


def _sent(body: Body) -> Story:
    where = " to the sandbox" if body["is_sandbox"] else ""
    quoted = "" if body["channel"] == Channel.SMS else f"{body['subject']}\n\n{body['text']}"
    return Story(f"{_about(body)} sent{where}", quoted)


activity_kind("email_sent", "mail")(_sent)
activity_kind("nurture_send", "mail")(_sent)


@activity_kind("message_not_sent", "shield")
def message_not_sent(body: Body) -> Story:
    outcome = "may not have been sent" if body["status"] == MessageStatus.UNKNOWN else "not sent"
    return Story(f"{_about(body)} {outcome}", facts=[("Why", body["reason"])])


@activity_kind("email_received", "reply", signal="reply")
def email_received(body: Body) -> Story:
    return Story(f"Replied by email: {body['subject']}", body["text"])


@activity_kind("email_auto_reply", "reply")
def email_auto_reply(body: Body) -> Story:
    return Story(f"Automatic reply. Sequences wait until {body['until'][:10]}", body["text"])


@activity_kind("email_bounced", "shield")
def email_bounced(body: Body) -> Story:
    return Story(
        "An email bounced" if body["is_hard"] else "An email met a passing problem", facts=[("Why", body["diagnostic"])]
    )
