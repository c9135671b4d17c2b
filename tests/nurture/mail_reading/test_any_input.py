import logging
import re
from dataclasses import astuple
from datetime import UTC, datetime
from unittest import TestCase

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nurture.mail_reading import read_mail
from tests.nurture.mail_reading.mails import DAEMON, ORIGINAL, OURS_HTML, build, read

SEEDS = [
    build("Back on 16 March", Auto_Submitted="auto-replied", Subject="=?utf-7?q?+2AA-?= =?utf-8?b?AA==?="),
    build(OURS_HTML + "&#0;&#xd800;", Content_Type="text/html"),
    build(f"Final-Recipient: ann@example.org\nStatus: 5.1.1\n\n{ORIGINAL}", From=DAEMON),
    build("--a\nContent-Transfer-Encoding: base64\n\nWWVz\n--a--", Content_Type="multipart/mixed; boundary=a"),
]


def strings_in(value):
    if isinstance(value, tuple | list):
        return "".join(map(strings_in, value))
    return value if isinstance(value, str) else ""


@settings(max_examples=300)
@given(st.sampled_from([b"", *SEEDS]), st.integers(0, 400), st.integers(0, 30), st.binary(max_size=30))
def test_damaged_mail_is_read_without_a_fault_and_can_be_stored(seed, start, length, noise):
    with TestCase().assertNoLogs("nurture.mail_reading.reader", logging.ERROR):
        mail = read_mail(seed[:start] + noise + seed[start + length :])
    assert not re.search("[\x00\ud800-\udfff]", strings_in(astuple(mail)))


def test_headers_are_decoded():
    mail = read(
        "Yes",
        From='"=?iso-8859-1?q?J=FCrgen?= <boss@example.com>" <J@Example.org>',
        Subject="=?utf-8?b?R3LDvA==?=\n =?utf-8?q?=C3=9Fe?=",
        Message_ID="<own@example.org>",
        In_Reply_To="<b@example.com>",
        References="<a@example.com> <b@example.com>\n <c@example.com>",
    )
    assert (mail.sender, mail.recipient) == ("j@example.org", "j@example.org")
    assert (mail.sender_name, mail.subject) == ("Jürgen <boss@example.com>", "Grüße")
    assert (mail.message_id, mail.date) == ("<own@example.org>", datetime(2026, 3, 4, 9, tzinfo=UTC))
    assert mail.references == ["<b@example.com>", "<c@example.com>", "<a@example.com>"]


@pytest.mark.parametrize("charset", ["iso-8859-1", "us-ascii", "made-up", "punycode", "hex"])
def test_text_survives_a_wrong_charset(charset):
    assert read_mail(build("", Content_Type=f"text/plain; charset={charset}") + b"Gr\xfc\xdfe").text == "Grüße"


@pytest.mark.parametrize("raw", [b"", b"\x00\xff" * 50, b"Just some words"])
def test_what_is_not_a_mail_is_other(raw):
    assert read_mail(raw).kind == "other"


def test_deep_nesting_is_cut_off():
    nested = "".join(f"--{level}\nContent-Type: multipart/mixed; boundary={level + 1}\n\n" for level in range(5000))
    assert read(nested, Content_Type="multipart/mixed; boundary=0").sender == "ann@example.org"
    assert read("<div>" * 20_000 + "Yes", Content_Type="text/html").text == "Yes"


def test_text_is_capped():
    assert len(read("word " * 50_000).text) == 20_000
