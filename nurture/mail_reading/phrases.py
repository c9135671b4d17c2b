"""Helpers for matching wording across languages."""

import re
import unicodedata

ACCENTS = re.compile("[\u0300-\u036f]+")
ANSWER_PREFIXES = re.compile(
    r"(?:\[[^\]]{1,20}\] ?){0,2}(?:(?:re|aw|antw|sv|res|fwd?|wg|tr|rv)(?:\[\d+\])? ?: ?)+", re.I
)


def any_of(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(patterns))


def plain(text: str) -> str:
    """Lower case, on one line, without accents."""
    unaccented = unicodedata.normalize("NFC", ACCENTS.sub("", unicodedata.normalize("NFD", text.lower())))
    return " ".join(unaccented.replace("’", "'").split())


def without_prefixes(subject: str) -> str:
    """Without "Re:", "Fwd:" and their translations."""
    prefixes = ANSWER_PREFIXES.match(subject)
    return subject[prefixes.end() :] if prefixes else subject
