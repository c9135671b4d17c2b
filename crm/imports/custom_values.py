"""Reads a file's cells as the custom fields that their columns name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.core.exceptions import ValidationError

from crm.custom_fields.checking import definitions, typed
from crm.custom_fields.models import CustomField, FieldType
from crm.imports.reading import Row
from crm.imports.reading.dates import find_order, read_date
from nukipa.core.values import fold

# Where 1,200 is one thousand two hundred.
DECIMAL_POINT_REGIONS = {"US", "CA", "GB", "IE", "AU", "NZ", "IN", "SG", "MY", "PH", "JP", "CN", "KR", "MX", "IL", "CH"}
FLAG_WORDS = {"y": True, "x": True, "ja": True, "oui": True, "sí": True, "n": False, "nein": False, "non": False}


def _name(text: str) -> str:
    return fold(re.sub("[_-]", " ", text))


def give_types(rows: Sequence[Row], region: str, date_order: str) -> None:
    """A cell that does not fit its field is kept under another key, with a warning."""
    fields = definitions().values()
    named = {_name(each.label): each for each in fields} | {_name(each.key): each for each in fields}
    columns = {key for row in rows for key in row.fields.get("custom", ())} if named else set()
    for column in sorted(columns, key=lambda column: (column not in definitions(), column)):
        if field := definitions().get(column) or named.get(_name(column)):
            having = [row for row in rows if column in row.fields.get("custom", ())]
            cells = (str(row.fields["custom"][column]) for row in having)
            order = date_order or (find_order(cells, region)[0] if field.type == FieldType.DATE else "")
            for row in having:
                _retype(row, column, field, region, order)


def _retype(row: Row, column: str, field: CustomField, region: str, date_order: str) -> None:
    custom = row.fields["custom"]
    if column != field.key and field.key in custom:
        return
    cell = custom.pop(column)
    try:
        custom[field.key] = typed(field, _plain(field, cell, region, date_order))
    except ValidationError as error:
        custom[f"{field.key[:90]} as typed"] = cell
        row.warnings.append(f"{column}: {error.messages[0]} It is kept as “{field.key[:90]} as typed”.")


def _plain(field: CustomField, cell: Any, region: str, date_order: str) -> Any:
    if field.type == FieldType.BOOLEAN:
        return FLAG_WORDS.get(fold(str(cell)), str(cell))
    if field.type == FieldType.DATE:
        with suppress(ValidationError):
            return read_date(str(cell), date_order).date()
    if field.type == FieldType.NUMBER and isinstance(cell, str):
        digits = re.sub(r"[\s'’$€£]", "", cell)
        notations = [(",", "."), (".", ",")]
        for group, point in notations if region in DECIMAL_POINT_REGIONS else reversed(notations):
            if re.fullmatch(rf"[+-]?([1-9]\d{{0,2}}([{group}]\d{{3}})+|\d+)([{point}]\d+)?", digits):
                return digits.replace(group, "").replace(point, ".")
    return cell
