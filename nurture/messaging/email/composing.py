"""Builds an email from a message. All that was typed or merged in stays text, in the HTML and in headers."""

import re
from email.headerregistry import Address
from uuid import UUID

from django.core.mail import EmailMultiAlternatives
from django.db.models import QuerySet
from django.utils.html import escape

from crm.consents.unsubscribing import unsubscribe_link
from nukipa.core.connections.models import Connection
from nukipa.core.prepared import prepared
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging.confirmations import body_for_the_lead
from nurture.messaging.models import Channel, Message, Origin
from nurture.messaging.setbacks import DATABASE_TROUBLE
from nurture.messaging.transports import NotSent

OWN_HEADER = "X-Nukipa-Message"
LINK = re.compile(r"(https?://[^\s<>\"]*[^\s<>\".,;:!?)'])")
PLAIN_ID = re.compile(r"<[!-;=?-~]{1,250}>")
MOST_REFERENCES = 10
BUTTON = "display:inline-block;padding:10px 18px;border-radius:6px;background:#0f6b5c;color:#fff;text-decoration:none"


def new_header_id(message: Message) -> str:
    domain = message.our_address.partition("@")[2].encode("idna").decode() or "sandbox.invalid"
    return f"<{message.pk.hex}@{domain}>"


def _exchanged(messages: QuerySet[Message]) -> QuerySet[Message]:
    emails = messages.filter(channel=Channel.EMAIL, status__in=["sent", "delivered", "unknown", "received"])
    return emails.exclude(origin=Origin.CONFIRMATION).order_by("-id")


def reply_subject(messages: QuerySet[Message]) -> str:
    """The subject that goes on with the newest of these emails. Blank if there is none."""
    last = _exchanged(messages).first()
    return f"Re: {re.sub('^(?:(?:re|aw): *)+', '', last.subject, flags=re.IGNORECASE)}"[:300] if last else ""


def _ids_before(messages: QuerySet[Message], message_id: UUID) -> QuerySet[Message, tuple[str, str]]:
    return _exchanged(messages.exclude(pk=message_id)).values_list("external_id", "header_id")[:MOST_REFERENCES]


_ids_in_enrollment = prepared(lambda pk, but: _ids_before(Message.objects.filter(enrollment_id=pk), but))


def _thread(message: Message) -> list[str]:
    """Oldest first. A follow-up threads under its sequence's earlier steps, and a rep's "Re:" under all so far."""
    if message.enrollment_id:
        rows = _ids_in_enrollment(message.enrollment_id, message.pk)
    elif message.subject.lower().startswith("re:"):
        rows = list(_ids_before(message.contact.messages.all(), message.pk))
    else:
        return []
    # Where a provider tells us the Message-ID that it gave the mail, that is the one the lead has.
    ids = [theirs if PLAIN_ID.fullmatch(theirs) else ours for theirs, ours in rows]
    return [each for each in reversed(ids) if PLAIN_ID.fullmatch(each)]


def _html(message: Message, body: str, postal_address: str, unsubscribe_url: str) -> str:
    # Only a link that our own side wrote is made clickable. One that a lead put in their name is not.
    trusted = set(LINK.findall(message.step.body if message.step else body))

    def marked_up(piece: str) -> str:
        if piece not in trusted:
            return escape(piece).replace("\n", "<br>\n")
        if message.origin == Origin.CONFIRMATION and "/confirm/" in piece:
            return f'<a href="{escape(piece)}" style="{BUTTON}">Confirm</a>'
        return f'<a href="{escape(piece)}">{escape(piece)}</a>'

    paragraphs = ["".join(map(marked_up, LINK.split(text))) for text in re.split(r"\n{2,}", body)]
    footer = f'{marked_up(postal_address)}<br>\n<a href="{escape(unsubscribe_url)}">Unsubscribe</a>'
    return (
        "".join(f"<p>{text}</p>\n" for text in paragraphs)
        + f'<p style="color:#666;font-size:12px">-- <br>\n{footer}</p>'
    )


def _mailbox(address: str, name: str = "") -> str:
    local, _, domain = address.rpartition("@")
    return str(Address(name, local, domain))


def compose(connection: Connection, message: Message) -> EmailMultiAlternatives:
    try:
        return _compose(connection, message)
    except DATABASE_TROUBLE as error:
        raise NotSent("The database did not answer while the email was being written.") from error


def _compose(connection: Connection, message: Message) -> EmailMultiAlternatives:
    body, postal_address = body_for_the_lead(message), current_workspace().postal_address
    unsubscribe_url = unsubscribe_link(message.contact, message.their_address)
    headers = {
        "Message-ID": message.header_id,
        OWN_HEADER: str(message.pk),
        "List-Unsubscribe": f"<{unsubscribe_url}>",
        "List-Unsubscribe-Post": "List-Unsubscribe=One-Click",
    }
    if thread := _thread(message):
        headers |= {"In-Reply-To": thread[-1], "References": " ".join(thread)}
    mail = EmailMultiAlternatives(
        # A mail program would decode "=?…?=" in a merged value into whatever it spells.
        subject=" ".join(message.subject.split()).replace("=?", "=\u200b?"),
        body=f"{body}\n\n-- \n{postal_address}\nUnsubscribe: {unsubscribe_url}\n",
        from_email=_mailbox(message.our_address, connection.config.get("from_name", "")),
        to=[_mailbox(message.their_address)],
        reply_to=[reply_to] if (reply_to := connection.config.get("reply_to")) else None,
        headers=headers,
    )
    mail.attach_alternative(_html(message, body, postal_address, unsubscribe_url), "text/html")
    return mail
