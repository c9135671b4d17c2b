"""Answering as a test lead. The answer takes the same path as a real one."""

from collections.abc import Callable
from email.message import EmailMessage
from email.policy import SMTPUTF8
from typing import Any
from uuid import UUID

from django.db import transaction

from crm.contacts.models import Contact
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict, invalid
from nukipa.core.ids import new_id
from nurture.messaging.email.inbound import take_mail
from nurture.messaging.models import Channel
from nurture.messaging.replies import sent_to


def _answer_by_email(contact: Contact, text: str) -> None:
    if not contact.email:
        raise invalid("channel", "This lead has no email address.")
    last = sent_to(contact, Channel.EMAIL).first()
    mail = EmailMessage(SMTPUTF8)
    mail["From"], mail["Message-ID"] = contact.email, f"<{new_id()}@sandbox.invalid>"
    mail["Subject"] = f"Re: {last.subject.removeprefix('Re: ')}" if last else "Hello"
    if last:
        mail["In-Reply-To"] = last.header_id
    mail.set_content(text)
    take_mail(mail.as_bytes(), sandbox_contact=contact)


answerers: dict[str, Callable[[Contact, str], None]] = {Channel.EMAIL.value: _answer_by_email}


@transaction.atomic
def answer_as_lead(actor: Actor, contact_id: UUID, channel: Any, text: Any) -> None:
    actor.require(Role.REP)
    contact = Contact.objects.get(pk=contact_id)
    given = values.clean_fields(
        {"channel": channel, "body": text},
        {"channel": lambda name: values.choice(name, list(answerers)), "body": lambda body: values.text(body, 10_000)},
    )
    if not contact.is_test:
        raise Conflict("You can answer only as a test contact.")
    if not given["body"]:
        raise invalid("body", "Write what the lead says.")
    answerers[given["channel"]](contact, given["body"])
