import re
from datetime import timedelta
from email.message import EmailMessage

import pytest
import time_machine
from django.utils import timezone

from tests.support.database import run_workers
from tests.support.fakes import Mailbox

ANY_HOUR = {"postal_address": "1 Main St\nSpringfield", "quiet_hours_enabled": False, "daily_touch_limit": 50}


def smtp_connection(mailbox, **config):
    server = {"host": "127.0.0.1", "port": mailbox.port, "security": "none", "from_email": "Sales <sales@acme.example>"}
    return {"provider": "smtp", "config": server | config}


@pytest.fixture
def smtp(api, configure):
    configure(ALLOW_PRIVATE_HOSTS=True)
    api.patch("workspace/", ANY_HOUR)
    with Mailbox() as mailbox:
        mailbox.connection = api.post("connections/", smtp_connection(mailbox))
        yield mailbox


@pytest.fixture
def clock():
    """`clock(hours=1)` moves time on, and lets the workers do what has come due."""
    with time_machine.travel(timezone.now(), tick=True) as traveller:

        def move(to=None, **delta):
            traveller.move_to(to or timezone.now() + timedelta(**delta))
            run_workers()

        yield move


def email_step(name, delay_hours=0, **more):
    return {"channel": "email", "delay_hours": delay_hours, "subject": name, "body": f"Text of {name}", **more}


def make_sequence(api, *steps, **fields):
    steps = steps or (email_step("One"), email_step("Two", 24))
    return api.post("sequences/", {"name": "Welcome", "active": True, "steps": steps, **fields})


def enroll(api, contact, sequence, expect=201, **more):
    return api.post("enrollments/", {"contact": contact["id"], "sequence": sequence["id"], **more}, expect)


def status_of(api, enrollment):
    return api.get(f"enrollments/{enrollment['id']}/")["status"]


def write(api, contact, channel="email", **more):
    made = api.post(
        "messages/", {"contact": contact["id"], "channel": channel, "subject": "Hello", "body": "Hi", **more}
    )
    run_workers()
    return api.get(f"messages/{made['id']}/")


def newest_message(api):
    return api.list("messages/?direction=outbound")[0]


def subjects(mailbox):
    return [mail["Subject"] for mail in mailbox.messages]


def text_of(mail, kind="plain"):
    return mail.get_body([kind]).get_content().replace("\r\n", "\n")


def link_in(mail, purpose):
    return re.search(rf"http://\S+?/{purpose}/[\w-]+/", text_of(mail))[0]


def reply_to(original, text, sender=None, **headers):
    mail = EmailMessage()
    mail["From"], mail["To"], mail["Subject"] = sender or original["To"], original["From"], f"Re: {original['Subject']}"
    mail["In-Reply-To"], mail["Message-ID"] = original["Message-ID"], f"<{abs(hash(text))}@example.com>"
    mail["Date"] = timezone.now()
    for name, value in headers.items():
        mail[name.replace("_", "-")] = value
    quoted = "".join(f"> {line}\n" for line in text_of(original).splitlines())
    mail.set_content(f"{text}\n\nOn Monday, Sales <sales@acme.example> wrote:\n{quoted}")
    return mail.as_bytes()


def bounce_of(original, diagnostic):
    return (
        "From: MAILER-DAEMON@mx.example.com\r\nSubject: Undelivered Mail Returned to Sender\r\n"
        'Content-Type: multipart/report; report-type=delivery-status; boundary="b"\r\n\r\n'
        "--b\r\nContent-Type: text/plain\r\n\r\nYour message could not be delivered.\r\n"
        "--b\r\nContent-Type: message/delivery-status\r\n\r\nReporting-MTA: dns; mx.example.com\r\n\r\n"
        f"Final-Recipient: rfc822; {original['To']}\r\nAction: failed\r\nStatus: {diagnostic.split()[1]}\r\n"
        f"Diagnostic-Code: smtp; {diagnostic}\r\n\r\n"
        f"--b\r\nContent-Type: text/rfc822-headers\r\n\r\nMessage-ID: {original['Message-ID']}\r\n\r\n--b--\r\n"
    ).encode()


def deliver(api, raw):
    return api.post("inbound-email/", raw, 200, content_type="message/rfc822")
