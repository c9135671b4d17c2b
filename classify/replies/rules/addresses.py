"""Finds the email address in a reply."""

import re

from django.core.exceptions import ValidationError

from nukipa.core import values

# Narrower than the standard allows: in a text, a slash or a question mark is punctuation and no part of the address.
ADDRESS = re.compile(
    r"""(?<![\w%+@])
    (?P<local>\w(?:[\w%+'-]|\.(?!\.)){0,63})
    @(?P<domain>(?:[^\W_][\w-]{0,62}\.){1,8}[^\W\d_]{2,24})
    (?![\w@])""",
    re.VERBOSE,
)
# "Write to jo@example.com.Thanks": the next sentence, begun without a space.
NEXT_SENTENCE = re.compile(r"(?<=\.com|\.org|\.net|\.edu|\.gov)\.(?:[A-Z][a-z]+|[a-z]{3,})$")
# "See you@5.ok" and "I'm@work.call me" give a time or a place.
TIME_OR_PLACE = re.compile(
    r"(?:\d{1,2}(?:[ap]m)?|noon|home|work|lunch|school)\.(?!com?\b|org\b|net\b|edu\b)", re.IGNORECASE
)
LINK_BEFORE = re.compile(r"(?:://|www\.)\S*$")
MOST_TRIED = 10


def find_email(text: str) -> str | None:
    if "@" not in text:
        return None
    for _, found in zip(range(MOST_TRIED), ADDRESS.finditer(text), strict=False):
        if TIME_OR_PLACE.match(found["domain"]) or LINK_BEFORE.search(
            text[max(0, found.start() - 100) : found.start()]
        ):
            continue
        try:
            return values.email(f"{found['local']}@{NEXT_SENTENCE.sub('', found['domain'])}")
        except ValidationError:
            continue
    return None


def without_emails(text: str) -> str:
    """So that stop.smith@ or quotes@ is not read as something the person says."""
    return ADDRESS.sub(lambda found: f" . {_next_sentence(found['domain'])}", text) if "@" in text else text


def _next_sentence(domain: str) -> str:
    found = NEXT_SENTENCE.search(domain)
    return found[0] if found else ""
