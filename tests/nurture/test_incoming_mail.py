from datetime import timedelta

import pytest
from django.utils import timezone

from nukipa.core.notifications.models import Notification
from nurture.messaging import sending
from nurture.messaging.email import inbound
from tests.support.cast import Api, published
from tests.support.database import at_once, run_workers
from tests.support.imap_server import ImapServer
from tests.support.outreach import bounce_of, deliver, enroll, make_sequence, newest_message, reply_to, status_of, write


@pytest.fixture
def ada(api):
    return api.contact()


@pytest.fixture
def enrollment(api, ada, smtp):
    made = enroll(api, ada, make_sequence(api))
    run_workers()
    return made


def test_a_reply_completes_it_once_whoever_sends_it(api, ada, smtp, enrollment, clock):
    raw = reply_to(smtp.messages[0], "Sounds good <script>", sender="assistant@example.org")
    answers = at_once(*[lambda: deliver(Api(api.key), raw)] * 3)
    assert answers[0] == {
        "kind": "reply",
        "recipient": "assistant@example.org",
        "text": "Sounds good <script>",
        "contact": ada["id"],
    }
    clock(days=2)
    assert (status_of(api, enrollment), len(smtp.messages), published("crm.sequence.completed")) == ("completed", 1, [])
    assert (len(api.timeline(ada, "email_received")), api.fresh(ada)["email_opted_out"]) == (1, False)
    assert any("Replied" in reason["text"] for reason in api.get(f"contacts/{ada['id']}/score/")["reasons"])


def test_without_an_id_the_sender_decides_and_a_stranger_is_not_kept(api, ada, enrollment):
    assert deliver(api, b"From: nobody@example.org\r\nSubject: Hi\r\n\r\nHello")["contact"] is None
    assert deliver(api, b"From: Ada <ADA@example.com>\r\nSubject: Hi\r\n\r\nHello")["contact"] == ada["id"]
    assert (status_of(api, enrollment), len(api.list("messages/?direction=inbound"))) == ("completed", 1)


def test_asking_to_stop_opts_out_and_earns_no_points(api, ada, smtp, enrollment):
    deliver(api, reply_to(smtp.messages[0], "Please unsubscribe me."))
    deliver(api, b"From: later@example.org\r\nSubject: Hi\r\n\r\nRemove me from your list")
    run_workers()
    assert (status_of(api, enrollment), api.fresh(ada)["email_opted_out"]) == ("unsubscribed", True)
    assert api.get(f"contacts/{ada['id']}/score/")["breakdown"]["intent"] == 0
    assert api.contact("later@example.org")["email_opted_out"]


def test_an_out_of_office_holds_then_resumes(api, smtp, enrollment, clock):
    back = timezone.now() + timedelta(days=4)
    away = reply_to(smtp.messages[0], f"I am out of the office until {back:%B %d, %Y}.", Auto_Submitted="auto-replied")
    assert deliver(api, away)["kind"] == "auto_reply"
    clock(days=3)
    assert (len(smtp.messages), status_of(api, enrollment)) == (1, "active")
    clock(days=3)
    assert len(smtp.messages) == 2


def test_our_own_mail_is_ignored(api, smtp, enrollment):
    assert deliver(api, smtp.messages[0].as_bytes())["kind"] == "other"
    deliver(api, reply_to(smtp.messages[0], "One more thing", sender="sales@acme.example"))
    assert status_of(api, enrollment) == "active"


@pytest.mark.parametrize(
    ("diagnostic", "kind", "status", "next_mail"),
    [
        ("550 5.1.1 User unknown", "hard_bounce", "bounced", "blocked"),
        ("552 5.2.2 Mailbox full", "soft_bounce", "active", "sent"),
    ],
)
def test_only_a_hard_bounce_closes_the_address(api, ada, smtp, enrollment, diagnostic, kind, status, next_mail):
    for _ in range(2):
        assert deliver(api, bounce_of(smtp.messages[0], diagnostic))["kind"] == kind
    assert (status_of(api, enrollment), write(api, ada)["status"]) == (status, next_mail)
    assert len(api.timeline(ada, "email_bounced")) == 1
    api.patch(f"contacts/{ada['id']}/", {"email": "mended@example.com"})
    assert write(api, ada)["status"] == "sent"


def test_a_complaint_opts_out(api, ada, smtp, enrollment):
    report = (
        'From: abuse@example.net\r\nContent-Type: multipart/report; report-type=feedback-report; boundary="b"\r\n\r\n'
        "--b\r\nContent-Type: message/feedback-report\r\n\r\nFeedback-Type: abuse\r\n\r\n"
        f"--b\r\nContent-Type: text/rfc822-headers\r\n\r\nMessage-ID: {smtp.messages[0]['Message-ID']}\r\n\r\n--b--\r\n"
    )
    assert deliver(api, report)["kind"] == "complaint"
    assert (status_of(api, enrollment), write(api, ada)["status"]) == ("unsubscribed", "blocked")


def test_imap_takes_each_mail_once_and_changes_nothing(api, ada, smtp, enrollment, clock):
    with ImapServer() as imap:
        imap.mails.append(b"From: news@example.org\r\nList-Id: <n.example.org>\r\n\r\nNews")
        connection = api.post("connections/", imap.connection("wrong"))
        run_workers()
        assert "Wrong password" in api.get(f"connections/{connection['id']}/")["problem"]
        api.patch(f"connections/{connection['id']}/", imap.connection())
        run_workers()
        imap.mails.append(reply_to(smtp.messages[0], "Yes please"))
        clock(minutes=1)
        clock(minutes=1)
        assert sum("BODY.PEEK" in command for command in imap.commands) == 2
        imap.validity = 2
        job_id = api.post(f"connections/{connection['id']}/sync/", expect=202)["job_id"]
        run_workers()
    assert (status_of(api, enrollment), len(api.timeline(ada, "email_received"))) == ("completed", 1)
    assert api.get(f"jobs/{job_id}/")["status"] == "succeeded"


def test_one_mail_that_breaks_hides_none_behind_it(api, smtp, enrollment, monkeypatch):
    monkeypatch.setattr(inbound, "_absence", lambda *arguments: 1 / 0)
    with ImapServer() as imap:
        imap.mails.append(reply_to(smtp.messages[0], "I am away", Auto_Submitted="auto-replied"))
        imap.mails.append(reply_to(smtp.messages[0], "Unsubscribe me"))
        api.post("connections/", imap.connection())
        run_workers()
    assert status_of(api, enrollment) == "unsubscribed"
    assert "could not be taken in" in Notification.objects.get().text


def test_a_stop_from_an_international_domain_finds_its_contact(api):
    ada = api.contact("ada@bücher.example")
    deliver(api, b"From: ada@xn--bcher-kva.example\r\nSubject: Hi\r\n\r\nUnsubscribe me")
    assert api.fresh(ada)["email_opted_out"]


def test_a_bounce_that_overtakes_the_mark_leaves_no_enrolment_stuck(api, ada, smtp, monkeypatch):
    enrollment = enroll(api, ada, make_sequence(api))
    monkeypatch.setattr(sending, "_mark", lambda *arguments: None)
    run_workers()
    api.patch(f"contacts/{ada['id']}/", {"email": "mended@example.com"})
    deliver(api, bounce_of(smtp.messages[0], "550 5.1.1 User unknown"))
    assert (newest_message(api)["status"], api.get(f"enrollments/{enrollment['id']}/")["current_step"]) == ("failed", 2)
