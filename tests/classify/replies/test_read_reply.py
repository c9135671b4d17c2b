import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from classify.replies.rules import LABELS, read_reply

HERE = Path(__file__).parent
KEYWORDS = ["stop", "stopall", "unsubscribe", "cancel", "end", "quit", "revoke", "optout"]


def examples():
    with (HERE / "examples.tsv").open(encoding="utf-8", newline="") as file:
        return [([row["label"]], row["text"]) for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)]


def written(name):
    cases = []
    for line in (HERE / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            labels = line.strip("[]").split()
        elif line and not line.startswith("#"):
            cases.append((labels, line))
    return cases


CASES = examples() + written("written.txt") + written("written_later.txt")
OPT_OUTS = [text for labels, text in CASES if labels == ["opt_out"]]


@pytest.mark.parametrize("label", LABELS)
def test_replies_get_their_labels(label):
    got = {text: (read_reply(text).label, labels) for labels, text in CASES if labels[0] == label or label in labels}
    assert got
    assert {text: pair for text, pair in got.items() if pair[0] not in pair[1]} == {}


@pytest.mark.parametrize(
    ("text", "label", "state"),
    [
        ("wrong number, fuck off, stop texting me", "opt_out", "suppressed"),
        ("wrong number, fuck off, call me", "wrong_number", "responded"),
        ("how did you get this number? call me", "possible_opt_out", "responded"),
        ("not interested in email, call me or try a@example.com", "high_intent", "high_intent"),
        ("not interested, but try a@example.com", "email_captured", "email_captured"),
        ("not interested", "not_interested", "responded"),
    ],
)
def test_the_earlier_label_wins_and_sets_the_state(text, label, state):
    reading = read_reply(text)
    assert (reading.label, reading.recommended_state) == (label, state)


@pytest.mark.parametrize(
    ("text", "confidence"),
    [
        ("call me", 0.95),
        ("free now", 0.9),
        ("Can you help? It's urgent", 0.7),
        ("What is the price?", 0.8),
        ("price asap", 0.9),
        ("What is the price? It's urgent", 1.0),
    ],
)
def test_intent_adds_up(text, confidence):
    reading = read_reply(text)
    assert (reading.label, reading.confidence) == ("high_intent", confidence)


@pytest.mark.parametrize("text", ["urgent, asap", "Why? Where?", "price and cost", "Not urgent, but can you help?"])
def test_one_signal_is_not_high_intent_however_often_it_comes(text):
    assert read_reply(text).label == "responded"


@pytest.mark.parametrize(
    ("text", "email"),
    [
        ("sure, lee.wong+crm@example.co.uk.", "lee.wong+crm@example.co.uk"),
        ("STOP (Kim@Example.com)", "kim@example.com"),
        ("email:'pat.o'neil@example.org'", "pat.o'neil@example.org"),
        ("here...jo@example.com.Thanks", "jo@example.com"),
        ("ｊｏ＠ｅｘａｍｐｌｅ．ｃｏｍ", "jo@example.com"),
        ("josé@exämple.de", "josé@exämple.de"),
        ("a@example.com or b@example.com", "a@example.com"),
        ("@dana.sells", None),
        ("meet @ 5", None),
        ("see you@5.ok", None),
        ("jo@example", None),
        ("https://example.com/u/jo@example.com", None),
        ("Liked “Write to sales@example.com”", None),
    ],
)
def test_the_email_address_is_found_whatever_the_label(text, email):
    assert read_reply(text).email == email


@pytest.mark.parametrize("text", ["STOP", " stop. ", "Stop all", "opt-out", "START", "unstop", "Help!", "info"])
def test_a_bare_carrier_keyword_is_marked(text):
    assert read_reply(text).is_keyword


@pytest.mark.parametrize("text", ["please stop", "S T O P", "Stop2End", "ARRÊT", "yes", "", "Liked “STOP”"])
def test_what_a_provider_would_not_act_on_is_no_keyword(text):
    assert not read_reply(text).is_keyword


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("S\u200bT\u200dO\ufeffP", "opt_out"),
        ("ЅТОР", "opt_out"),
        ("END\n\nDana Wu", "opt_out"),
        ("STOP (sent with Loud Effect)", "opt_out"),
        ("Liked “Want a demo?” but stop texting me", "opt_out"),
        ("🖕 to “Want a demo?”", "possible_opt_out"),
        ("Liked “Call me today or reply STOP to opt o…", "responded"),
        ("Thanks for texting Acme Dental, we open at 9. Reply STOP to opt out", "responded"),
        ("Laughed  at\t“Stop texting me”", "responded"),
        ("Thanks for texting Acme Dental, we open at 9. Reply  STOP to opt out", "responded"),
        ("", "responded"),
    ],
)
def test_only_the_persons_own_words_count_however_they_are_encoded(text, label):
    assert read_reply(text).label == label


@pytest.mark.parametrize("piece", ["a", "a@", "a.", "stop ", "not ", "call me ", "1 ", " ", '"', "ﷺ", "do not text "])
def test_a_request_at_the_end_of_a_huge_message_is_read(piece):
    assert read_reply(piece * (30_000 // len(piece)) + ". Stop texting me").label == "opt_out"


@given(st.sampled_from(KEYWORDS), st.data())
def test_a_keyword_opts_out_in_any_case_punctuation_and_spacing(keyword, data):
    around = st.text(" \n\t.,!?*-_'\"()#…🛑", max_size=4)
    between = data.draw(st.sampled_from(["", " ", ".", "-", "\u200b", ". "]))
    letters = [data.draw(st.sampled_from([letter, letter.upper()])) for letter in keyword]
    assert read_reply(data.draw(around) + between.join(letters) + data.draw(around)).label == "opt_out"


@pytest.mark.parametrize("joint", [" ", ", ", ". ", "\n"])
@pytest.mark.parametrize("addition", ["call me", "kim@example.com", "my email is kim@example.com"])
def test_an_opt_out_stays_one_whatever_is_appended(joint, addition):
    assert [text for text in OPT_OUTS if read_reply(text + joint + addition).label != "opt_out"] == []


WORDS = sorted({word for _, text in CASES for word in text.split()})


@given(st.text(st.characters(exclude_categories=())) | st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join))
def test_any_text_gets_a_sound_reading(text):
    reading = read_reply(text)
    assert reading.label in LABELS
    assert 0 <= reading.confidence <= 1
    assert reading.reason.endswith(".")
    assert reading.email is None or reading.email == reading.email.lower()
