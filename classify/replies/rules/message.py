"""Turns a reply as typed into the plain forms that the rules read."""

import re
import unicodedata
from dataclasses import dataclass

from classify.replies.rules.spelling import respell

LONGEST = 10_000
INVISIBLE = re.compile("[\x00\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff\ud800-\udfff]")
SPACES = re.compile(r"[ \t]+")
ACCENTS = re.compile("[\u0300-\u036f]")
QUOTES = str.maketrans("‘’‚‛ʼ`´“”„‟«»", "'''''''\"\"\"\"\"\"")
# Cyrillic and Greek letters that look like Latin ones.
LOOKALIKES = str.maketrans("ѕторсеаіτορ", "stopceaitop")
LINK = re.compile(r"https?://\S+|www\.\S+")
MASKED_SWEARING = re.compile(r"\bf[u*#@$%]?[*#@$%]{1,3}c?k?(?=ing\b|in\b|\W|$)|\bf-{1,2}c?k\b")
NUMBER_SIGN = re.compile(r"#(?!\w)|(?<=wrong )no\b")
JOINERS = re.compile(r'(?<=\w)-(?=\w)|["*_]')
SLASH = re.compile(r"(?<=\w)/(?=\w)")
# A word, or a run of anything else that is not a mere space: punctuation, emoji and line breaks all end a clause.
TOKEN = re.compile(r"(\w+)|([^\w \t]\W*)")
# Says how strongly, never what: "stop fucking texting me", "leave me the hell alone".
EMPHASIS = re.compile(r"\b(?:the (?:fuck|hell|heck|f)|fucking|goddamn|damn|bloody) (?=\w)")
CAPITALISED = re.compile(r"\b[A-Z][a-z]+")


@dataclass(frozen=True)
class Message:
    # With its case, punctuation and emoji.
    typed: str
    # Lower-case respelled words without accents or apostrophes, and the marks . , ? all one space apart.
    text: str
    # The same without the marks.
    words: tuple[str, ...]
    # Nothing but the letters and digits as typed, in lower case.
    letters: str
    # The words typed like a name, in lower case.
    capitalised: frozenset[str]


def tidy(text: str) -> str:
    """Undoes full-width and invisible characters, curly quotes and wide gaps. Of a huge text, keeps both ends."""
    text = INVISIBLE.sub("", _clip(text)).translate(QUOTES)
    return SPACES.sub(" ", _clip(unicodedata.normalize("NFKC", text))).strip()


def parse(typed: str) -> Message:
    unaccented = typed if typed.isascii() else ACCENTS.sub("", unicodedata.normalize("NFD", typed))
    folded = LINK.sub(" . ", unaccented.casefold().translate(LOOKALIKES).replace("'", ""))
    spaced = JOINERS.sub(" ", NUMBER_SIGN.sub(" number ", MASKED_SWEARING.sub("fuck", folded)))
    spaced = SLASH.sub(" or ", spaced).replace("&", " and ")
    tokens = (respell(word) if word else _mark(marks) for word, marks in TOKEN.findall(spaced))
    text = EMPHASIS.sub("", " ".join(tokens)).strip("., ")
    return Message(
        typed=typed,
        text=text,
        words=tuple(word for word in text.split() if word not in ".,?"),
        letters="".join(filter(str.isalnum, folded)),
        capitalised=frozenset(word.lower() for word in CAPITALISED.findall(unaccented)),
    )


def _clip(text: str) -> str:
    return text if len(text) <= LONGEST else f"{text[: LONGEST // 2]}\n{text[-LONGEST // 2 :]}"


def _mark(marks: str) -> str:
    return "?" if "?" in marks else "," if marks.strip() == "," else "."
