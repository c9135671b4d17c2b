import pytest

from tests.nurture.mail_reading.mails import DAEMON, ORIGINAL, read, read_parts


def recipient(status, diagnostic="", action="failed", address="Ann@example.org"):
    return (
        f"Final-Recipient: rfc822; {address}\nAction: {action}\nStatus: {status}\nDiagnostic-Code: smtp; {diagnostic}\n"
    )


def report(*recipients, notice="Your message was not delivered."):
    return read_parts(
        "multipart/report; report-type=delivery-status",
        ("text/plain", notice),
        ("message/delivery-status", "Reporting-MTA: dns; mx.example.org\n\n" + "\n".join(recipients)),
        ("message/rfc822", ORIGINAL),
        From=DAEMON,
        Subject="Delivery Status Notification",
    )


@pytest.mark.parametrize(
    ("status", "diagnostic", "kind"),
    [
        ("5.1.1", "550 5.1.1 Go away", "hard_bounce"),
        ("5.0.0", "550 No such user here", "hard_bounce"),
        ("5.7.1", "554 5.7.1 <ann@example.org>: user unknown", "hard_bounce"),
        ("5.4.4", "Host or domain name not found", "hard_bounce"),
        ("5.4.1", "550 5.4.1 Recipient address rejected: Access denied.", "hard_bounce"),
        ("5.5.0", "550 Requested action not taken: mailbox unavailable", "hard_bounce"),
        ("5.2.2", "552 Mailbox full", "soft_bounce"),
        ("5.1.1", "550 User is over quota", "soft_bounce"),
        ("5.7.1", "550 Mailbox unavailable: your address is on a blacklist", "soft_bounce"),
        ("5.1.8", "553 Sender address rejected: Domain not found", "soft_bounce"),
        ("5.1.3", "553 https://lists.example.net/dnsbl?ip=192.0.2.1", "soft_bounce"),
        ("5.4.4", "Host not found, try again", "soft_bounce"),
        ("5.3.4", "552 Message too big", "soft_bounce"),
        ("4.1.1", "450 User unknown, try later", "soft_bounce"),
        ("5.0.0", "550 Unknown user (in reply to end of DATA command)", "soft_bounce"),
        ("5.0.0", "550 No", "soft_bounce"),
    ],
)
def test_a_report_is_hard_only_when_the_address_does_not_exist(status, diagnostic, kind):
    mail = report(recipient(status, diagnostic))
    assert (mail.kind, mail.recipient, mail.text) == (kind, "ann@example.org", diagnostic)
    assert mail.references == ["<sent@crm.example.com>"]
    assert not mail.is_own_copy


def test_each_recipient_has_its_own_verdict_and_the_hard_one_leads():
    mail = report(
        recipient("5.2.2", "Mailbox full", address="full@example.org"),
        recipient("2.0.0", action="delivered", address="fine@example.org"),
        recipient("5.1.1", "User unknown"),
    )
    assert [(failure.address, failure.is_hard) for failure in mail.failures] == [
        ("full@example.org", False),
        ("ann@example.org", True),
    ]
    assert (mail.kind, mail.recipient) == ("hard_bounce", "ann@example.org")


def test_the_address_we_wrote_to_wins_over_where_it_forwards():
    forwarded = "Original-Recipient: rfc822;ann@example.org\n" + recipient("5.1.1", address="home@example.net")
    assert report(forwarded).recipient == "ann@example.org"


def test_the_notice_explains_what_the_report_does_not():
    assert report(recipient("5.0.0"), notice="ann@example.org: no such user").kind == "hard_bounce"


def test_a_delay_is_soft_and_a_success_is_no_bounce():
    assert report(recipient("4.4.4", "Host not found", action="delayed")).kind == "soft_bounce"
    assert report(recipient("2.0.0", action="relayed")).kind == "other"


@pytest.mark.parametrize(
    ("sender", "subject", "notice", "kind"),
    [
        (DAEMON, "failure notice", "<ann@example.org>:\nSorry, no mailbox here by that name.", "hard_bounce"),
        (DAEMON, "Re: A demo", "ann@example.org\n  mailbox is full", "soft_bounce"),
        (DAEMON, "Returned mail: User unknown", "Sorry.", "hard_bounce"),
        ("postmaster@example.org", "Unzustellbar: A demo", "ann@example.org\nEmpfänger unbekannt", "hard_bounce"),
        (
            "gw@example.org",
            "Undeliverable: A demo",
            "Ask help@example.org.\nann@example.org: unknown user",
            "hard_bounce",
        ),
        ("gw@example.org", "Re: A demo", "Your message could not be delivered to ann@example.org", "soft_bounce"),
        ("noreply@example.org", "A demo", "Unable to deliver to ann@example.org: 552 quota exceeded", "soft_bounce"),
    ],
)
def test_bounces_that_follow_no_standard(sender, subject, notice, kind):
    mail = read(
        f"{notice}\n\n--- Below this line is a copy of the message.\n\n{ORIGINAL}", From=sender, Subject=subject
    )
    assert (mail.kind, mail.recipient, mail.references) == (kind, "ann@example.org", ["<sent@crm.example.com>"])
    assert len(mail.failures) == 1


def test_the_words_of_the_returned_copy_decide_nothing():
    copy = f"------ This is a copy of the message ------\n{ORIGINAL}\nThat user does not exist."
    assert read(f"ann@example.org\n  retry timeout exceeded\n\n{copy}", From=DAEMON).kind == "soft_bounce"


@pytest.mark.parametrize(
    ("headers", "text"),
    [
        ({}, "Your mail to bob@example.org could not be delivered: 550 5.1.1 user unknown. He left; write to me."),
        ({"Subject": "Delivery failed"}, "The parcel could not be delivered. Can you call?"),
        ({"Subject": "Re: Undeliverable mail"}, "We see 550 user unknown for bob@example.org a lot."),
        ({"From": "postmaster@example.org"}, "Yes, a demo would help."),
    ],
)
def test_a_person_who_talks_about_bounces_is_replying(headers, text):
    assert read(text, **headers).kind == "reply"


def test_a_bounce_forwarded_by_a_person_is_a_reply():
    bounce = f"From: {DAEMON}\nContent-Type: message/delivery-status\n\n{recipient('5.1.1')}"
    assert read_parts("multipart/mixed", ("text/plain", "I got this."), ("message/rfc822", bounce)).kind == "reply"


@pytest.mark.parametrize(
    ("feedback", "kind"), [("abuse", "complaint"), ("auth-failure", "other"), ("not-spam", "other")]
)
def test_feedback_reports(feedback, kind):
    mail = read_parts(
        "multipart/report; report-type=feedback-report",
        ("text/plain", "A report."),
        ("message/feedback-report", f"Feedback-Type: {feedback}\n"),
        ("message/rfc822", ORIGINAL),
        From="fbl@example.net",
    )
    assert mail.kind == kind
    if kind == "complaint":
        assert (mail.recipient, mail.references) == ("ann@example.org", ["<sent@crm.example.com>"])
