"""How values are spelled in the cells of an export, and how each spelling is read back."""

import json
import re
from typing import Any

from django.core.exceptions import ValidationError

from nukipa.core import values

KEYED = ("address", "social_links", "external_ids", "custom")
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
# What XLSX cannot hold, or would take for its own escapes and markup.
FRAGILE = re.compile("[\x00-\x09\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})|<(?=r>)")
TAG_SEPARATOR = re.compile(r"[,;|\n]|:::")


def guard(cell: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a CSV cell as a formula."""
    return f"'{cell}" if FORMULA_START.match(cell) else cell


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and FORMULA_START.match(cell) else cell


def as_json(value: Any) -> str:
    return FRAGILE.sub(lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value, ensure_ascii=False))


def read_value(cell: str) -> Any:
    if not cell or cell[0] not in '"[{-0123456789tf':
        return cell
    try:
        value = json.loads(cell)
        values.check_json(value)
    except (ValueError, RecursionError, ValidationError):
        return cell
    return value


def read_text(cell: str) -> str:
    return read_value(cell) if cell.startswith('"') else cell


def spell_text(text: str) -> str:
    survives = text == text.strip() and not FRAGILE.search(text) and read_text(text) == text
    return text if survives else as_json(text)


def spell_value(value: Any) -> str:
    """Text stays bare unless it would be read as something else, such as the text "42"."""
    return spell_text(value) if isinstance(value, str) and value and read_value(value) == value else as_json(value)


def spell_tags(tags: list[str]) -> str:
    misread_starts = ("[", '"', "* ")  # The last is how Google's own groups start, which an import leaves out.
    is_plain = not any(TAG_SEPARATOR.search(t) or FRAGILE.search(t) or t.startswith(misread_starts) for t in tags)
    return ", ".join(tags) if is_plain else as_json(tags)
