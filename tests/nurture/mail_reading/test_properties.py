"""What holds for any mail, however a mail program encodes it."""

import base64
import html
import quopri
from email.header import Header

from hypothesis import given
from hypothesis import strategies as st

from nurture.mail_reading import read_mail
from tests.nurture.mail_reading.mails import DAEMON, ORIGINAL, OURS, build, quoted
from tests.support.depth import examples

HARMLESS = ["Thanks, that sounds good.", "Grüße aus Köln", "Ça coûte 30 € = trop?", "Call me at 5 <or later> & ask."]
HARMLESS += ["From here on it's easy", "A long line " * 9 + "ends here."]
REQUESTS = ["Please unsubscribe me.", "STOP", "Remove me from your list.", "Bitte löschen Sie meine Daten."]
REQUESTS += ["Désinscrivez-moi.", "Do not email me again.", "Unsubscribe"]
CHARSETS = ["utf-8", "windows-1252", "iso-8859-15", "gb18030", "utf-7", "utf-16"]
TRANSFERS = {"8bit": bytes, "quoted-printable": quopri.encodestring, "base64": base64.encodebytes}
ATTRIBUTION = "On Tue, 3 Mar 2026 at 09:12, Rep <rep@example.com> wrote:"
OUTLOOK = "From: Rep <rep@example.com>\nSent: Tuesday, March 3, 2026 9:12 AM\nTo: Ann\nSubject: A demo"


def in_html(text):
    return "".join(f"<div>{html.escape(line) or '<br>'}</div>" for line in text.split("\n"))


def as_gmail(own, old):
    history = f'<div class="gmail_attr">{html.escape(ATTRIBUTION)}</div><blockquote>{in_html(old)}</blockquote>'
    return f'{in_html(own)}<div class="gmail_quote">{history}</div>'


# The type of the body, and how it puts a person's own words together with what they answer.
QUOTINGS = {
    "marks": ("plain", lambda own, old: f"{own}\n\n{quoted(old)}"),
    "above": ("plain", lambda own, old: f"{own}\n\n{ATTRIBUTION}\n{quoted(old)}"),
    "below": ("plain", lambda own, old: f"{ATTRIBUTION}\n{quoted(old)}\n\n{own}"),
    "twice": ("plain", lambda own, old: f"{own}\n\n{ATTRIBUTION}\n\n{quoted(quoted(old))}"),
    "outlook": ("plain", lambda own, old: f"{own}\n\n{'_' * 32}\n{OUTLOOK}\n\n{old}"),
    "original": ("plain", lambda own, old: f"{own}\n\n-----Original Message-----\n{OUTLOOK}\n\n{old}"),
    "german": ("plain", lambda own, old: f"{own}\n\nAm 03.03.2026 um 09:12 schrieb rep@example.com:\n{quoted(old)}"),
    "gmail": ("html", as_gmail),
    "apple": ("html", lambda own, old: f'{in_html(own)}<blockquote type="cite">{in_html(old)}</blockquote>'),
    "outlook on the web": ("html", lambda own, old: f"{in_html(own)}<hr>{in_html(OUTLOOK)}<br>{in_html(old)}"),
}


def lines_of(sentences):
    return st.lists(st.sampled_from(sentences), min_size=1, max_size=4).map("\n".join)


@st.composite
def encodings(draw):
    """A function that writes a text as a whole mail, in one of the ways that mean the same."""
    charset, end = draw(st.sampled_from(CHARSETS)), draw(st.sampled_from(["\r\n", "\n"]))
    transfer = "base64" if charset == "utf-16" else draw(st.sampled_from(list(TRANSFERS)))
    wrappers = draw(st.lists(st.sampled_from(["mixed", "alternative", "related"]), max_size=2))
    spell = draw(st.sampled_from([str, str.upper]))

    def write(text, subtype="plain", **headers):
        body = TRANSFERS[transfer](text.replace("\n", end if transfer == "base64" else "\n").encode(charset))
        about = f'Content-Type: text/{subtype}; charset="{charset}"\nContent-Transfer-Encoding: {transfer}\n\n'
        part = spell(about).encode() + body
        for level, kind in enumerate(wrappers):
            about = f"Content-Type: multipart/{kind};\n boundary=cut{level}\n\nA preamble.\n--cut{level}\n"
            part = about.encode() + part + f"\n--cut{level}--\n".encode()
        head = build("", **headers).replace(b"Content-Type: text/plain; charset=utf-8\n", b"")[:-1]
        return (head + part).replace(b"\n", end.encode())

    return write


@examples(100)
@given(lines_of(HARMLESS + REQUESTS), encodings(), st.booleans())
def test_a_reply_reads_the_same_in_any_encoding(text, write, is_html):
    mail = read_mail(write(in_html(text), "html") if is_html else write(text))
    assert (mail.kind, mail.text) == ("reply", text)
    assert mail.asks_to_stop == read_mail(build(text)).asks_to_stop


@examples(150)
@given(lines_of(HARMLESS), lines_of([*REQUESTS, OURS]), st.sampled_from(list(QUOTINGS)), encodings())
def test_quoted_text_never_opts_anyone_out(own, old, quoting, write):
    subtype, combine = QUOTINGS[quoting]
    mail = read_mail(write(combine(own, old), subtype))
    assert (mail.kind, mail.text, mail.asks_to_stop) == ("reply", own, False)


@examples(100)
@given(st.sampled_from(REQUESTS), lines_of([*HARMLESS, OURS]), st.sampled_from(list(QUOTINGS)), encodings(), st.data())
def test_a_request_to_stop_is_found_whatever_it_answers(plea, old, quoting, write, data):
    subtype, combine = QUOTINGS[quoting]
    spelt = data.draw(st.sampled_from([str, str.upper, str.lower]))(plea).rstrip(".")
    spaced = spelt.replace(" ", data.draw(st.sampled_from([" ", "  ", "\xa0"])))
    own = spaced + data.draw(st.sampled_from(["", ".", "!!!", " ", "...", "\n\nAnn", "\n-- \nAnn Lee"]))
    assert read_mail(write(combine(own, old), subtype)).asks_to_stop


@examples(40)
@given(st.sampled_from([("5.1.1", "hard_bounce"), ("4.2.2", "soft_bounce")]), lines_of(REQUESTS), encodings())
def test_a_bounce_reads_the_same_in_any_encoding_and_opts_nobody_out(verdict, returned, write):
    status, kind = verdict
    report = f"Final-Recipient: rfc822; ann@example.org\nAction: failed\nStatus: {status}\n\n{ORIGINAL}\n{returned}"
    mail = read_mail(write(report, From=DAEMON, Subject="Undelivered Mail Returned to Sender"))
    assert (mail.kind, mail.recipient, mail.asks_to_stop) == (kind, "ann@example.org", False)


@examples(60)
@given(
    st.lists(st.sampled_from(HARMLESS), min_size=1, max_size=3).map(" ".join),
    st.sampled_from(CHARSETS[:4]),
    st.integers(30, 78),
)
def test_a_subject_reads_the_same_however_it_is_encoded_and_folded(subject, charset, width):
    assert read_mail(build("Yes", Subject=Header(subject, charset, width).encode())).subject == subject
