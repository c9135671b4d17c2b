"""Addresses, message ids and dates in headers and in running text."""

import re
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

from nurture.mail_reading.decoding import decode_words
from nurture.mail_reading.mime import Headers

_LOCAL = r"[\w#$%&'*+/=^`{}~.-]"
ADDRESS = re.compile(rf"(?<!{_LOCAL}){_LOCAL}{{1,100}}+@[\w-]{{1,63}}+(?:\.[\w-]{{1,63}}+){{1,8}}")
MESSAGE_ID = re.compile(r"<[^<>\s]{1,500}+>")
QUOTED_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.){0,300}+"|\([^()]{0,300}+\)')
ANGLE_BRACKETS = re.compile(r"<[^<>]*+>")
LONGEST_ADDRESS = 254
LONGEST_NAME = 200


def addresses(text: str) -> list[str]:
    found = (address.lower().lstrip("'`.*{") for address in ADDRESS.findall(text))
    return list(dict.fromkeys(address for address in found if len(address) <= LONGEST_ADDRESS and address[0] != "@"))


def first_address(header: str) -> str | None:
    """A display name may itself look like an address, so the one in angle brackets wins."""
    bare = QUOTED_OR_COMMENT.sub(" ", header)
    bracketed = ANGLE_BRACKETS.findall(bare)
    return next(iter(addresses(" ".join(bracketed) if bracketed else bare)), None)


def display_name(header: str) -> str:
    name, bracket, _ = header.rpartition("<")
    if not bracket:
        name = header.partition("(")[2].rpartition(")")[0]
    return re.sub(r"\\(.)", r"\1", decode_words(name).strip('" '))[:LONGEST_NAME]


def message_ids(header: str) -> list[str]:
    return MESSAGE_ID.findall(header) or MESSAGE_ID.findall(f"<{header}>" if "@" in header else "")


def answered_ids(headers: Headers) -> list[str]:
    return message_ids(headers["in-reply-to"]) + message_ids(headers["references"])[::-1]


def sent_at(headers: Headers) -> datetime | None:
    try:
        moment = parsedate_to_datetime(headers["date"][:200])
    except (ValueError, OverflowError, IndexError, TypeError):
        return None
    # The ends of the calendar overflow on a change of time zone.
    if not 1970 <= moment.year < 9000:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
