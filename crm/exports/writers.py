"""Writes contacts as CSV, XLSX or JSON, one at a time."""

import codecs
import csv
import json
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, BinaryIO

import xlsxwriter
from django.core.exceptions import ValidationError

from crm.contacts.serializers import FIELDS
from crm.exports.cells import KEYED, as_json, guard, spell_tags, spell_text, spell_value

Contacts = Iterable[dict[str, Any]]
Keys = dict[str, list[str]]

XLSX_MOST_CONTACTS = 1_048_575
XLSX_MOST_COLUMNS = 16_384
XLSX_LONGEST_CELL = 32_767
PLAIN_FIELDS = [*(name for name in FIELDS if name not in KEYED), "owner"]


@dataclass(frozen=True)
class Format:
    content_type: str
    write: Callable[[BinaryIO, Contacts, Keys], None]
    most_contacts: int | None = None


def _json_form(value: Any) -> str:
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return spell_text(value)
    if isinstance(value, list):
        return spell_tags(value)
    return as_json(value) if isinstance(value, int) else _json_form(value)


def _table(contacts: Contacts, keyed: Keys) -> Iterator[list[str]]:
    keys = [(name, key) for name in KEYED for key in keyed.get(name, ())]
    headers = ["company_id" if name == "company" else name for name in PLAIN_FIELDS]
    yield headers + [f"{name}.{spell_text(key)}" for name, key in keys]
    for contact in contacts:
        cells = [_cell(contact[name]) for name in PLAIN_FIELDS]
        for name, key in keys:
            value = contact[name].get(key)
            cells.append("" if value is None else spell_value(value) if name == "custom" else _cell(value))
        yield cells


def write_csv_rows(out: BinaryIO, rows: Iterable[list[str]]) -> None:
    # Excel needs the mark to read UTF-8. Full quoting keeps cells whole where it splits at semicolons.
    out.write(codecs.BOM_UTF8)
    writer = csv.writer(codecs.getwriter("utf-8")(out, "replace"), quoting=csv.QUOTE_ALL)
    writer.writerows(map(guard, row) for row in rows)


def write_csv(out: BinaryIO, contacts: Contacts, keyed: Keys) -> None:
    write_csv_rows(out, _table(contacts, keyed))


def _check_fits_sheet(number: int, cells: list[str]) -> None:
    for size, most, what in (
        (number, XLSX_MOST_CONTACTS, "contacts"),
        (len(cells), XLSX_MOST_COLUMNS, "columns"),
        (max(map(len, cells)), XLSX_LONGEST_CELL, "characters in a cell"),
    ):
        if size > most:
            raise ValidationError(f"An XLSX sheet holds at most {most:,} {what}. Export as CSV or JSON instead.")


def write_xlsx(out: BinaryIO, contacts: Contacts, keyed: Keys) -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        xlsxwriter.Workbook(out, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}) as book,
    ):
        sheet = book.add_worksheet("Contacts")
        sheet.freeze_panes(1, 0)
        # The text format keeps a cell from turning into a number or formula when someone edits it.
        text = book.add_format({"num_format": "@"})
        for number, cells in enumerate(_table(contacts, keyed)):
            _check_fits_sheet(number, cells)
            if number == 0:
                sheet.set_column(0, len(cells) - 1, 22, text)
            for index, cell in enumerate(cells):
                if cell:
                    sheet.write_string(number, index, cell, text)


def write_json(out: BinaryIO, contacts: Contacts, keyed: Keys) -> None:
    out.write(b"[")
    for number, contact in enumerate(contacts):
        out.write(b",\n" if number else b"\n")
        out.write(json.dumps(contact, ensure_ascii=False, default=_json_form).encode())
    out.write(b"\n]\n")


FORMATS = {
    "csv": Format("text/csv; charset=utf-8", write_csv),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", write_xlsx, XLSX_MOST_CONTACTS),
    "json": Format("application/json", write_json),
}
