"""The words of a mail as plain text."""

from nurture.mail_reading.html_text import html_to_text
from nurture.mail_reading.mime import Part

MOST_CHARACTERS = 100_000
MOST_TEXT_PARTS = 8


def body_text(mail: Part) -> str:
    texts: list[str] = []
    _collect(mail, texts)
    return "\n".join(texts)[:MOST_CHARACTERS]


def _collect(part: Part, texts: list[str]) -> None:
    if len(texts) >= MOST_TEXT_PARTS or part.is_attachment:
        return
    if part.type == "multipart/alternative":
        for child in sorted(part.children, key=lambda child: child.type != "text/plain"):
            before = len(texts)
            _collect(child, texts)
            if any(text.strip() for text in texts[before:]):
                break
    elif part.type == "text/html":
        texts.append(html_to_text(part.text())[:MOST_CHARACTERS])
    elif part.type == "text/plain":
        text = part.text()[:MOST_CHARACTERS]
        is_flowed = part.parameter("format").lower() == "flowed"
        texts.append(_unflow(text, part.parameter("delsp").lower() == "yes") if is_flowed else text)
    else:
        for child in part.children:
            _collect(child, texts)


def _unflow(text: str, deletes_space: bool) -> str:
    """Joins the soft line breaks of RFC 3676."""
    pieces: list[str] = []
    flowing_depth = None
    for line in text.split("\n"):
        content = line.lstrip(">")
        depth = len(line) - len(content)
        content = content.removeprefix(" ")
        if depth != flowing_depth or content == "-- ":
            pieces.append("\n> " if depth else "\n")
        flows = content.endswith(" ") and content != "-- "
        pieces.append(content[:-1] if flows and deletes_space else content)
        flowing_depth = depth if flows else None
    return "".join(pieces)[1:]
