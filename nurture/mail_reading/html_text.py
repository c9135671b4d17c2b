"""Turns mail HTML into plain text in one pass, marking quoted passages with ">" as plain-text mail does.

No tree is built: HTML5 tree construction takes quadratic time on deep or misnested tags.
"""

import re
from collections import Counter
from html import unescape
from itertools import islice

from nurture.mail_reading.decoding import UNWANTED
from nurture.mail_reading.footer import UNSUBSCRIBE_LINK

MOST_TOKENS = 60_000
TOKEN = re.compile(
    r"<!--.*?(?:-->|\Z)"
    r"|<(?P<raw>script|style|title|xml)\b.*?(?:</(?P=raw)\s*+>|\Z)"
    r"""|<(?P<closing>/?)(?P<tag>[a-z][a-z0-9:-]*+)(?![@.])(?P<attributes>(?:="[^"<]*+"|[^>])*+)>?"""
    r"|<[!?][^>]*+>?"
    r"|(?P<text>.[^<]*+)",
    re.I | re.S,
)
VOID = {"br", "hr", "img", "meta", "link", "input", "wbr", "col", "area", "base", "source", "embed"}
PARAGRAPHS = {"p", "h1", "h2", "h3", "h4", "h5", "h6", "ul", "ol", "table", "blockquote", "pre", "hr"}
BLOCKS = PARAGRAPHS | {"div", "li", "tr", "dt", "dd", "section", "article", "header", "footer", "address", "center"}
QUOTE_CONTAINER = re.compile("yahoo_quoted|protonmail_quote|zmail_extra|OLK_SRC_BODY_SECTION")
# Gmail's indent button also writes a blockquote.
INDENT_ONLY = re.compile(r"margin: ?0(?:px)? 0(?:px)? 0(?:px)? 40px; ?border: ?none")
HIDDEN = re.compile(r"display: ?none", re.I)
HUGE_NUMBER = re.compile(r"&#\d{9,}+;?")


def html_to_text(html: str) -> str:
    page = _Page()
    for token in islice(TOKEN.finditer(html), MOST_TOKENS):
        if token["text"]:
            page.write(unescape(HUGE_NUMBER.sub("", token["text"])))
        elif token["closing"]:
            page.close(token["tag"].lower())
        elif token["tag"]:
            page.open(token["tag"].lower(), token["attributes"][:2000])
    page.end_line()
    return UNWANTED.sub("", "\n".join(page.lines))


class _Page:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.pieces: list[str] = []
        self.stack: list[tuple[str, str]] = []
        self.open_tags: Counter[str] = Counter()
        self.effects: Counter[str] = Counter()

    def write(self, text: str) -> None:
        if self.effects["hidden"]:
            return
        first, *others = text.split("\n") if self.open_tags["pre"] else [text]
        self.pieces.append(first)
        for line in others:
            self.end_line(even_if_empty=True)
            self.pieces.append(line)

    def end_line(self, even_if_empty: bool = False) -> None:
        line = " ".join("".join(self.pieces).split())
        self.pieces.clear()
        if line or even_if_empty:
            self.lines.append(f"> {line}" if self.effects["quote"] else line)

    def separate(self, tag: str) -> None:
        if tag in BLOCKS or tag == "br":
            self.end_line(even_if_empty=tag == "br")
        if tag in PARAGRAPHS and self.lines and self.lines[-1].strip("> "):
            self.end_line(even_if_empty=True)
        if tag in ("td", "th"):
            self.pieces.append(" ")

    def open(self, tag: str, attributes: str) -> None:
        self.separate(tag)
        if tag not in VOID and not attributes.endswith(('"/', " /")):
            effect = _effect(tag, attributes)
            self.stack.append((tag, effect))
            self.open_tags[tag] += 1
            self.effects[effect] += 1

    def close(self, tag: str) -> None:
        self.separate(tag)
        is_open = self.open_tags[tag] > 0
        while is_open:
            innermost, effect = self.stack.pop()
            if effect.startswith("http") and "".join(self.pieces[-3:]).strip().endswith("Unsubscribe"):
                # Spelt out, so that our footer looks as it does in plain text.
                self.write(f" <{effect}>")
            self.open_tags[innermost] -= 1
            self.effects[effect] -= 1
            is_open = innermost != tag


def _effect(tag: str, attributes: str) -> str:
    """What an element does to its content: "hidden", "quote", our unsubscribe address, or nothing."""
    if HIDDEN.search(attributes):
        return "hidden"
    if (tag == "blockquote" and not INDENT_ONLY.search(attributes)) or QUOTE_CONTAINER.search(attributes):
        return "quote"
    link = UNSUBSCRIBE_LINK.search(attributes) if tag == "a" else None
    return link[0] if link else ""
