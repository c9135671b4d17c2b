"""A plain request to stop. Suppression has no exit, so anything less than plain is left to `doubts`."""

from classify.replies.rules import languages, stop_words
from classify.replies.rules.message import Message
from classify.replies.rules.reading import Finding
from classify.replies.rules.requests import find_requests


def find_opt_out(message: Message) -> Finding | None:
    if finding := stop_words.find_plain(message):
        return finding
    if any(find_requests(message)):
        return Finding(0.95, "The message asks us to stop making contact.")
    if any(pattern.search(message.text) for pattern in languages.PATTERNS):
        return Finding(0.95, "The message asks us to stop, in Spanish, French or German.")
    return None
