import pytest

from tests.nurture.mail_reading.mails import FOOTER, OURS, OURS_HTML, quoted, read, read_parts

WROTE = "On Tue, 3 Mar 2026 at 09:00, Rep <rep@example.com> wrote:"


@pytest.mark.parametrize(
    "history",
    [
        f"{WROTE}\n\n{quoted(OURS)}",
        f"On Tue, Mar 3, 2026 at 9:00 AM A Long Name <\nrep@example.com> wrote:\n{quoted(OURS)}",
        f"> {WROTE}\n>\n{quoted(OURS)}",
        f"   On Tuesday, March 3, 2026, 9:00 AM, Rep <rep@example.com> wrote:\n\n{OURS}",
        f"Am 03.03.26 um 09:00 schrieb Rep:\n{quoted(OURS)}",
        f"Le 3 mars 2026 à 09:00, Rep <rep@example.com> a écrit\xa0:\n{quoted(OURS)}",
        f"El mar, 3 mar 2026 a las 9:00, Rep (<rep@example.com>)\nescribió:\n{quoted(OURS)}",
        f"-----Original Message-----\nFrom: Rep\n\n{OURS}",
        f"________________________________\nFrom: Rep\nSent: Tuesday\nTo: Ann\nSubject: A demo\n\n{OURS}",
        f"Von: Rep <rep@example.com>\nGesendet: Dienstag\nAn: Ann\n\n{OURS}",
        FOOTER,
        "--\nAcme Ltd, 1 High Street, Leeds\nUnsubscribe",
        "Acme Ltd, Leeds\nUnsubscribe<https://scan.example.net/?url=https%3A%2F%2Fcrm.example.com%2Fu%2Ft0ken%2F>",
        "-- Acme Ltd, Leeds Unsubscribe:\nhttps://crm.example.com/u/t0ken/",
    ],
)
def test_history_and_our_footer_are_removed(history):
    mail = read(f"On Friday at 10:00, yes.\n\n{history}")
    assert (mail.kind, mail.text, mail.asks_to_stop) == ("reply", "On Friday at 10:00, yes.", False)


@pytest.mark.parametrize(
    "history",
    [
        f'<div class="gmail_quote"><div>On 3 Mar 2026, Rep wrote:<br></div><blockquote>{OURS_HTML}</blockquote></div>',
        f"<hr><div><b>From:</b> Rep &lt;rep@example.com&gt;<br><b>Sent:</b> Tuesday</div>{OURS_HTML}",
        f'<div class="yahoo_quoted"><div>Rep:</div><div>{OURS_HTML}</div></div>',
        OURS_HTML.removeprefix("<p>Would a demo help?</p>"),
    ],
)
def test_html_becomes_its_new_text(history):
    html = f'<style>p{{}}</style><script>alert(1)</script><p onclick="a>b">Yes &amp;\n <b>soon</b></p>{history}'
    assert read(html, Content_Type="text/html").text == "Yes & soon"


def test_answers_below_and_between_quotes_are_kept():
    assert read(f"{WROTE}\n{quoted(OURS)}\n\nYes.").text == "Yes."
    assert read(f"{WROTE}\n{OURS}\n\nYes.").text == "Yes."
    assert read(f"Hi,\n\n{WROTE}\n> When?\nFriday.\n> Who?\nMe.").text == "Hi,\n\nFriday.\n\nMe."


@pytest.mark.parametrize(
    "text",
    [
        "My trip:\nFrom: Leeds\nTo: York\nDate: Friday\nJoin me?",
        "My boss wrote:\nBuy it.",
        "Yes.\n\n--\nAnn\nExample Ltd",
    ],
)
def test_what_only_resembles_history_is_kept(text):
    assert read(text).text == text


def test_flowed_lines_are_joined():
    mail = read("One long \nline.\n\n> Quoted \n> words", Content_Type="text/plain; format=flowed")
    assert mail.text == "One long line."


def test_an_empty_plain_part_gives_way_to_the_html():
    assert read_parts("multipart/alternative", ("text/plain", " "), ("text/html", "<p>Yes</p>")).text == "Yes"


@pytest.mark.parametrize(
    "text",
    [
        "STOP",
        "Stop.\n\nSent from my iPhone",
        "Hi Rep,\n\nUnsubscribe\n\nAnn",
        "Not interested. Unsubscribe.",
        "No, unsubscribe me",
        "Please unsubscribe.",
        "Please remove me\nThanks",
        "Could you take me off your\nmailing list?",
        "I am not interested, stop emailing me!",
        "Don’t contact me again.",
        "I do not want to receive any more emails.",
        "Bitte tragen Sie mich aus dem Verteiler aus.",
        "Bitte keine weiteren E-Mails.",
        "Merci de me désinscrire.",
        "Por favor, denme de baja.",
        "No me envíen más correos.",
    ],
)
def test_requests_to_stop(text):
    assert read(f"{text}\n\n{WROTE}\n{quoted(OURS)}").asks_to_stop


@pytest.mark.parametrize(
    "text",
    [
        "Please don't unsubscribe me.",
        "Do not remove me from your list!",
        "I don't want to unsubscribe.",
        "Don't stop emailing me.",
        "Bitte melden Sie mich nicht ab.",
        "Ne me désinscrivez pas.",
        "No quiero darme de baja.",
        "Stop by our stand on Friday.",
        "Don't email me before Friday.",
        "Remove me from the invite, Bob will go.",
        "Does your product handle unsubscribe links?",
        "Yes!\n\nAnn\nTo unsubscribe click here.",
        "Yes!\n\nIf you wish to unsubscribe, reply with 'remove me from your list'.",
        "Yes!\n\nAnn\nExample Ltd\nUnsubscribe",
        "Yes!\n> unsubscribe me",
    ],
)
def test_what_is_no_request_to_stop(text):
    assert not read(text).asks_to_stop


def test_a_subject_can_ask_to_stop_unless_it_is_ours():
    assert read("", Subject="Unsubscribe").asks_to_stop
    assert not read("Yes", Subject="Re: Stop sending emails by hand").asks_to_stop
