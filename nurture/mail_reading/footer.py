"""Finds the footer of our own mail where an answer repeats it."""

import re

# Link scanners wrap the address and escape its slashes, each in its own way.
UNSUBSCRIBE_LINK = re.compile(r"""https?://[^\s<>"']{1,300}?(?:/u/|%2Fu%2F|_u_)[^\s<>"']*+""", re.I)
LINKED_LABEL = re.compile(r"(?<![^\W_])Unsubscribe[*_\]]?:?\s{0,9}[<(\[]?\s{0,3}" + UNSUBSCRIBE_LINK.pattern + ">?")
# Some programs drop a link's address when they quote it.
BARE_LABEL = re.compile(r"^[ \t]{0,9}Unsubscribe(?::| ?\[\d{1,2}\]| ?<\S*+)?[ \t]*+$", re.M)
DASH_LINE = re.compile(r"^[ \t]{0,9}--[ \t]*+$", re.M)
# Rewrapping may join the dashes to the postal address, or the whole footer into one line.
DASHES = re.compile(r"^[ \t]{0,9}--(?!\S)| -- (?=[^\n]*+\Z)", re.M)
LONGEST_POSTAL_ADDRESS = 600
MOST_FOOTERS = 50


def last_footer(text: str) -> tuple[int, int] | None:
    """Where the last footer starts and ends."""
    for label in reversed([*BARE_LABEL.finditer(text), *LINKED_LABEL.finditer(text)][-MOST_FOOTERS:]):
        earliest = max(0, label.start() - LONGEST_POSTAL_ADDRESS)
        dashes = list((DASHES if label.re is LINKED_LABEL else DASH_LINE).finditer(text, earliest, label.start()))
        line_end = text.find("\n", label.end())
        end = len(text) if line_end < 0 else line_end
        if dashes and text[dashes[-1].end() : label.start()].strip():
            return dashes[-1].start(), end
        if label.re is LINKED_LABEL:
            # With the dashes lost, the postal address is the paragraph before, unless that opens the mail.
            paragraph = text.rfind("\n\n", earliest, len(text[: label.start()].rstrip()))
            return (paragraph if paragraph > 0 else label.start()), end
    return None


def without_footers(text: str) -> str:
    for _ in range(MOST_FOOTERS):
        if not (footer := last_footer(text)):
            break
        text = text[: footer[0]] + text[footer[1] :]
    return LINKED_LABEL.sub("", text)
