"""What holds for any reply, however it is typed."""

import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from classify.replies.rules import read_reply
from tests.classify.replies.test_read_reply import CASES, OPT_OUTS
from tests.support.depth import examples

TEXTS = [text for _, text in CASES]
SPACES = st.sampled_from([" ", "  ", "\xa0", "\t", "\u2009", " \u200b"])
MARGINS = st.text(" \n\r\t\xa0\ufeff", max_size=3)


def full_width(text):
    return "".join(chr(ord(each) + 0xFEE0) if each.isascii() and each.isalpha() else each for each in text)


# Ways in which a keyboard or a carrier changes a text, and not its meaning.
RETYPINGS = [
    str,
    full_width,
    lambda text: unicodedata.normalize("NFD", text),
    lambda text: text.replace("'", "’"),
    lambda text: text.replace("’", "'"),
]


@st.composite
def retyped(draw, text):
    return draw(MARGINS) + draw(st.sampled_from(RETYPINGS))(text).replace(" ", draw(SPACES)) + draw(MARGINS)


@examples(300)
@given(st.sampled_from(OPT_OUTS), st.sampled_from([str.upper, str.lower, str.title, str.capitalize]), st.data())
def test_an_opt_out_stays_one_in_any_case_spacing_and_closing_punctuation(text, case, data):
    closing = data.draw(st.sampled_from(["", ".", "!", "!!!", "...", " .", "…", " 🛑"]))
    assert read_reply(data.draw(retyped(case(text) + closing))).label == "opt_out"


@examples(300)
@given(st.sampled_from(TEXTS), st.data())
def test_a_reading_does_not_depend_on_spacing_or_the_form_of_characters(text, data):
    plain, other = read_reply(text), read_reply(data.draw(retyped(text)))
    assert (other.label, other.email, other.confidence) == (plain.label, plain.email, plain.confidence)


@examples(150)
@given(st.sampled_from(["Liked", "Loved", "Emphasized", "Laughed at", "Questioned"]), st.sampled_from(OPT_OUTS))
def test_a_reaction_that_quotes_an_opt_out_is_none(reaction, text):
    assert read_reply(f"{reaction} “{text}”").label != "opt_out"


@examples(150)
@given(
    st.sampled_from(TEXTS),
    st.sampled_from(["Stop texting me", "Do not contact me again", "Unsubscribe me"]),
    st.booleans(),
)
def test_a_plain_request_to_stop_wins_over_whatever_else_is_said(text, plea, comes_first):
    assert read_reply(f"{plea}. {text}" if comes_first else f"{text}. {plea}.").label == "opt_out"
