"""Pattern builders and the fragments that several rules share. All are written against `Message.text`."""

import re


def either(*choices: str) -> str:
    return f"(?:{'|'.join(choices)})"


def phrases(*choices: str) -> re.Pattern[str]:
    """Matches any of the choices, as whole words only."""
    return re.compile(rf"(?<![^ ]){either(*choices)}(?![^ ])")


def gap(most: int) -> str:
    """Up to so many words of the same clause, each with its trailing space."""
    return rf"(?:\w+ ){{0,{most}}}?"


def ends_with(*choices: str) -> re.Pattern[str]:
    """For use on `before`."""
    return re.compile(rf"(?<![^ ]){either(*choices)} $")


def before(found: re.Match[str]) -> str:
    """The last few words of the clause that lead up to a match."""
    return re.split("[.,?] ", found.string[max(0, found.start() - 60) : found.start()])[-1]


def after(found: re.Match[str]) -> str:
    """The next few words of the match's clause, each with its leading space."""
    return re.split(" [.,?]", found.string[found.end() : found.end() + 60], maxsplit=1)[0]


START = r"(?:^|(?<=[.,?] ))"
END = r"(?= [.,?]|$)"
# People end a clause without punctuation too.
PAUSE = r"(?= [.,?]|$| (?:please|thanks|thank you|now|already|and(?! drive)|or|i|you|call me)\b)"

ME = either("me", "us", "(?:this|my|our) (?:cell |phone |mobile )?(?:number|phone|cell|line)")
TEXTS = either(
    "texts?|texting|messages?|messaging|sms|mms|spam|communications?|correspondence|notifications?|alerts?",
    "solicitations?|marketing|promos?|promotions|ads|advertisements?|outreach",
)
THESE = r"(?:(?:all|any|of|the|these|those|this|your|my|such|more|further|future|other|stupid|annoying|unwanted) ){0,4}"
