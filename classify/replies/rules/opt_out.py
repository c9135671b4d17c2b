"""A plain request to stop. Suppression has no exit, so anything less than plain is left to `doubts`."""

import re

from classify.replies.rules import languages, stop_words
from classify.replies.rules.message import Message, parse
from classify.replies.rules.reading import Finding
from classify.replies.rules.requests import find_requests

# Another way to reach the person takes nothing from the request before it.
OTHER_CHANNEL = re.compile(r"\b(?:(?:and|or) )?(?:(?:please )?call me|(?:my )?e-?mail (?:is|me))\b", re.IGNORECASE)
# "Don't text or call me today" must be read whole, or it would lose its limit.
RUNS_ON = re.compile(r"\b(?:do ?n'?o?t|never) \w+ $", re.IGNORECASE)


def find_opt_out(message: Message) -> Finding | None:
    if finding := _find(message):
        return finding
    for found in list(OTHER_CHANNEL.finditer(message.typed))[-2:]:
        opening = message.typed[: found.start()]
        is_joined = found[0].lower().startswith(("and", "or")) and RUNS_ON.search(opening[-30:])
        if not is_joined and (finding := _find(parse(opening))):
            return finding
    return None


def _find(message: Message) -> Finding | None:
    if finding := stop_words.find_plain(message):
        return finding
    if any(find_requests(message)):
        return Finding(0.95, "The message asks us to stop making contact.")
    if any(pattern.search(message.text) for pattern in languages.PATTERNS):
        return Finding(0.95, "The message asks us to stop, in Spanish, French or German.")
    return None
