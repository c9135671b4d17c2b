"""Messages that are a keyword and nothing else."""

import re

from classify.replies.rules.message import Message
from classify.replies.rules.reading import Finding

STOP_KEYWORDS = ("stop", "stopall", "unsubscribe", "cancel", "end", "quit", "revoke", "optout")
CARRIER_KEYWORD = re.compile(
    r"[\W_]*+(?:stop(?: ?all)?|unsubscribe|cancel|end|quit|revoke|opt[ -]?out|start|unstop|help|info)[\W_]*+",
    re.IGNORECASE,
)
HELP = re.compile(r"(?:please )?(?:help(?: me)?|info|ayuda|aide|hilfe)(?: please)?")
# A bare yes is left out: it answers our question far more often than it renews consent.
OPT_IN = re.compile(r"(?:please )?(?:start|un ?stop|(?:re ?)?subscribe(?: me)?|opt ?(?:me )?(?:back )?in)(?: please)?")


def is_carrier_keyword(text: str) -> bool:
    """As a provider matches it: in any case, with any punctuation around it."""
    return bool(CARRIER_KEYWORD.fullmatch(text))


def find_help(message: Message) -> Finding | None:
    return Finding(1.0, "The message is a help keyword.") if HELP.fullmatch(" ".join(message.words)) else None


def find_opt_in(message: Message) -> Finding | None:
    return Finding(1.0, "The message is an opt-in keyword.") if OPT_IN.fullmatch(" ".join(message.words)) else None
