"""How fingers slip, and whether a word is a stop keyword that slipped."""

import re

ROWS = ("1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm")
KEYS = {key: (row, column + row / 3) for row, keys in enumerate(ROWS) for column, key in enumerate(keys)}
# How many edits each may be away: the longer the word, the fewer others resemble it.
EDITS = {
    "stop": 1,
    "quit": 1,
    "cancel": 1,
    "revoke": 1,
    "remove": 1,
    "optout": 1,
    "stopall": 1,
    "stop2end": 2,
    "quit2end": 2,
    "stoptoend": 1,
    "quittoend": 1,
    "unsubscribe": 3,
}
# Words close to a keyword that make sense as a reply of their own.
MEANT = re.compile(r"(?:re)?subscribed?|unstop|remote|quiz|quick|cancer|stay|star|still|step\d|stat|stock|que")
# Sent before it was finished, finished by autocorrect, or with keys after it.
FRAGMENT = re.compile(r"st\w{0,2}|qu\w|sto\w\w|st\w\wp|(?:stop|quit|unsub)\w+|\w{0,7}2(?:end|stop|quit)\w{0,2}")


def is_mistyped_keyword(word: str) -> bool:
    if not 2 <= len(word) <= 20 or MEANT.fullmatch(word):
        return False
    return (
        bool(FRAGMENT.fullmatch(word))
        or any(is_within(word, keyword, edits) for keyword, edits in EDITS.items())
        or any(_is_fat_fingered(word, keyword) for keyword in ("stop", "quit", "end"))
    )


def is_within(word: str, target: str, edits: int) -> bool:
    """An edit adds, drops or changes a letter, or swaps two neighbours."""
    if abs(len(word) - len(target)) > edits or len(set(target) - set(word)) > edits:
        return False
    while word and target and word[0] == target[0]:
        word, target = word[1:], target[1:]
    if not word or not target:
        return True
    rests = [(word[1:], target[1:]), (word[1:], target), (word, target[1:])]
    if word[:2] == target[1::-1]:
        rests.append((word[2:], target[2:]))
    return edits > 0 and any(is_within(rest, target_rest, edits - 1) for rest, target_rest in rests)


def slips(word: str) -> set[str]:
    """The word with one letter dropped, doubled, swapped with the next, or hit on a neighbouring key."""
    found = set()
    for index, letter in enumerate(word):
        head, tail = word[:index], word[index + 1 :]
        found |= {head + tail, head + letter * 2 + tail, head + tail[:1] + letter + tail[1:]}
        found |= {head + key + tail for key in KEYS if key.isalpha() and _are_close(key, letter)}
    return found - {word}


def _is_fat_fingered(word: str, keyword: str) -> bool:
    """Every key is the right one or next to it, and at least two are right."""
    if len(word) != len(keyword):
        return False
    pairs = list(zip(word, keyword, strict=True))
    return sum(typed == meant for typed, meant in pairs) >= 2 and all(_are_close(*pair) for pair in pairs)


def _are_close(typed: str, meant: str) -> bool:
    return typed in KEYS and all(abs(one - other) < 1.1 for one, other in zip(KEYS[typed], KEYS[meant], strict=True))
