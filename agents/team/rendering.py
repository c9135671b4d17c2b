"""A model's Markdown as HTML: no raw HTML, no images, and links only to our own pages and to records it was shown."""

import re
from collections.abc import Collection
from uuid import UUID

from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

PAGE = re.compile(
    r"/(leads|deals|companies|calls|inbox|tasks|reports|approvals|settings/connections)/(?:([0-9a-f-]{36})/)?"
)
_markdown = MarkdownIt("commonmark", {"html": False, "breaks": True}).enable("table").disable("image")


def safe_html(text: str, record_ids: Collection[UUID]) -> SafeString:
    known = {None, *map(str, record_ids)}
    tokens = _markdown.parse(text)
    for block in tokens:
        is_dropped = False
        for token in block.children or ():
            if token.type == "link_open":
                page = PAGE.fullmatch(str(token.attrs["href"]))
                is_dropped = not (page and page[2] in known)
            token.hidden = is_dropped and token.type in ("link_open", "link_close")
        block.attrs.pop("style", None)  # The content policy forbids it.
    return mark_safe(_markdown.renderer.render(tokens, _markdown.options, {}))
