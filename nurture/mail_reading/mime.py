"""Splits a mail into its parts within fixed limits.

The standard parser recurses as deep as the sender likes, and some headers take it quadratic time.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from nurture.mail_reading.decoding import decode_text, undo_transfer_encoding

DEEPEST_NESTING = 12
MOST_PARTS = 200
MOST_HEADER_BYTES = 200_000
MOST_PART_HEADER_BYTES = 4000
LONGEST_HEADER = 20_000
MOST_BODY_BYTES = 1_000_000

HEADER = re.compile(r"^([!-9;-~]{1,80}+)[ \t]*+:(.*+(?:\n[ \t].*+)*+)", re.M)
ENCLOSING_TYPES = ("message/rfc822", "message/global", "text/rfc822-headers", "message/rfc822-headers")


class Headers:
    def __init__(self, block: str) -> None:
        self._values: dict[str, list[str]] = {}
        for name, value in HEADER.findall(block):
            self._values.setdefault(name.lower(), []).append(" ".join(value[-LONGEST_HEADER:].split()))

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def __getitem__(self, name: str) -> str:
        """The first value, or a blank."""
        return self._values.get(name, [""])[0]

    def all(self, name: str) -> list[str]:
        return self._values.get(name, [])

    def keyword(self, name: str) -> str:
        """The value without its parameters and comments."""
        return re.split(r"[;(\s]", self[name], maxsplit=1)[0].lower()

    def parameter(self, name: str, parameter: str) -> str:
        found = re.search(rf"""[;\s]{parameter} ?= ?(?:"([^"]{{0,200}})"|([^;\s"]{{1,200}}))""", self[name], re.I)
        return (found[1] or found[2] or "") if found else ""


@dataclass
class Part:
    headers: Headers
    body: bytes
    children: list["Part"] = field(default_factory=list)

    @property
    def type(self) -> str:
        declared = self.headers.keyword("content-type")
        # A multipart whose boundary never appears still has words in it.
        is_unsplit = declared.startswith("multipart/") and not self.children
        return declared if "/" in declared and not is_unsplit else "text/plain"

    @property
    def is_attachment(self) -> bool:
        return self.headers.keyword("content-disposition") == "attachment"

    def parameter(self, name: str) -> str:
        return self.headers.parameter("content-type", name)

    def content(self) -> bytes:
        return undo_transfer_encoding(self.body[:MOST_BODY_BYTES], self.headers.keyword("content-transfer-encoding"))

    def text(self) -> str:
        return decode_text(self.content(), self.parameter("charset"))

    def walk(self) -> Iterator["Part"]:
        """This part and those in it, but not the insides of an enclosed mail."""
        yield self
        for child in self.children:
            yield from child.walk()

    def find(self, *types: str) -> "Part | None":
        return next((part for part in self.walk() if part.type in types), None)

    def enclosed(self) -> "Part | None":
        part = self.find(*ENCLOSING_TYPES, "message/global-headers")
        return parse(part.content()) if part else None


def parse(raw: bytes) -> Part:
    raw = raw.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    mail = _part(raw.lstrip(b"\n"), MOST_HEADER_BYTES)
    level, room = [mail], MOST_PARTS
    for _ in range(DEEPEST_NESTING):
        for part in level:
            part.children = [_part(section, MOST_PART_HEADER_BYTES) for section in islice(_sections(part), room)]
            room -= len(part.children)
            if part.children:
                part.body = b""
        level = [child for part in level for child in part.children]
    return mail


def _part(raw: bytes, most_header_bytes: int) -> Part:
    head, _, body = (b"", b"", raw[1:]) if raw.startswith(b"\n") else raw.partition(b"\n\n")
    block = decode_text(head[:most_header_bytes])
    return Part(Headers(block), body if not block or HEADER.search(block) else raw)


def _sections(part: Part) -> Iterator[bytes]:
    boundary = part.parameter("boundary")
    if not boundary or not part.headers.keyword("content-type").startswith("multipart/"):
        return
    body, start = b"\n" + part.body, None
    for line in re.finditer(b"\n--" + re.escape(boundary.encode()) + rb"(--)?[ \t]*+(?=\n|\Z)", body):
        if start is not None:
            yield body[start : line.start()]
        if line[1]:
            return
        start = line.end() + 1
    if start is not None:
        yield body[start:]
