from datetime import date

import pytest

from tests.nurture.mail_reading.mails import OURS, read, read_parts


@pytest.mark.parametrize(
    ("headers", "kind"),
    [
        ({"Auto_Submitted": "auto-replied"}, "auto_reply"),
        ({"X_Autoreply": "yes"}, "auto_reply"),
        ({"Subject": "Automatic reply: A demo"}, "auto_reply"),
        ({"Subject": "=?utf-8?q?R=C3=A9ponse_automatique?= : A demo"}, "auto_reply"),
        ({"Subject": "Out of Office"}, "auto_reply"),
        ({"Subject": "Re: Out of office"}, "reply"),
        ({"Auto_Submitted": "no"}, "reply"),
        ({"Subject": "News", "List_Unsubscribe": "<https://example.org/leave>"}, "other"),
        ({"Subject": "Your invoice", "From": "Shop <no-reply@example.org>"}, "other"),
        ({"Subject": "Read: A demo"}, "other"),
    ],
)
def test_headers_tell_programs_from_people(headers, kind):
    assert read("Thank you for writing.", **headers).kind == kind


def test_a_person_on_holiday_is_replying():
    mail = read("I'm out of the office until Monday, but yes, send the quote.")
    assert (mail.kind, mail.back_on) == ("reply", None)


def test_an_unmarked_absence_notice_is_known_by_its_formula():
    assert read("I am currently out of the office with limited access to email.").kind == "auto_reply"


def test_a_leavers_notice_is_no_bounce():
    assert read("Ann left. This mailbox is no longer in use.", Auto_Submitted="auto-replied").kind == "auto_reply"


def test_a_read_receipt_is_no_reply():
    parts = ("text/plain", "Shown."), ("message/disposition-notification", "Disposition: displayed")
    assert read_parts("multipart/report", *parts, Auto_Submitted="auto-replied").kind == "other"


def test_our_own_copy():
    mail = read(OURS, X_Nukipa_Message="1")
    assert (mail.kind, mail.is_own_copy) == ("other", True)


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("I am back in the office on Monday, March 16th.", 16),
        ("Away from 2 March, returning 16 March 2026.", 16),
        ("Away until 2026-03-16.", 16),
        ("Away through March 15.", 16),
        ("Back on 3/16.", 16),
        ("Back on Monday.", 9),
        ("Back tomorrow.", 5),
        ("Ich bin ab dem 16.03.2026 wieder da.", 16),
        ("Ich bin bis einschließlich 15. März nicht im Büro.", 16),
        ("Je serai de retour le lundi 16 mars.", 16),
        ("Vuelvo el 16 de marzo.", 16),
        ("Back on 4/5.", None),
        ("Back on 20 February.", None),
        ("Back on 31 April.", None),
        ("We will get back to you, Monday to Friday.", None),
    ],
)
def test_the_return_date(text, day):
    assert read(text, Auto_Submitted="auto-replied").back_on == (day and date(2026, 3, day))


def test_a_return_date_crosses_the_new_year():
    mail = read("Back on January 4.", Auto_Submitted="auto-replied", Date="21 Dec 2026 10:00 +0000")
    assert mail.back_on == date(2027, 1, 4)


def test_an_absence_notice_may_sound_like_a_server():
    text = "I cannot be reached and my answer is delayed. Write to bob@example.org.\n450 Main Street"
    assert read(text, Auto_Submitted="auto-replied", Return_Path="<>").kind == "auto_reply"
