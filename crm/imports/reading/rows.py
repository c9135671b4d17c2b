"""Turns the cells of one record into a contact's fields."""

import json
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from crm.contacts.fields import tags
from crm.contacts.names import split_name
from crm.exports.cells import KEYED, read_text, read_value
from crm.imports.reading import words
from crm.imports.reading.cleaners import cleaner_for, read_tags
from crm.imports.reading.headers import Column
from crm.imports.reading.identities import read_emails, read_phone
from crm.imports.reading.json_records import Typed
from crm.imports.reading.source import ABSENT, Broken
from nukipa.core import values

MOST_CUSTOM_BYTES = 32_768
LONGEST_NOTE = 4_000
NEVER_CLEARED = {"name", "note", "created_at", *words.OPT_OUTS}


@dataclass(slots=True)
class Row:
    number: int
    cells: list[str]
    fields: dict[str, Any] = field(default_factory=dict)
    blanks: tuple[str, ...] = ()
    warnings: list[str] = field(default_factory=list)
    rejection: str | None = None


Step = Callable[[Row, Column, str], None]


def _keep(row: Row, column: Column, cell: str) -> None:
    row.fields["custom"][column.key] = cell


def _keep_with_type(row: Row, column: Column, cell: str) -> None:
    typed = row.cells[column.index]
    value = typed.value if isinstance(typed, Typed) else read_value(cell) if column.is_spelled else cell
    row.fields["custom"][column.key] = value


def _warning(column: Column, cell: str, problem: str) -> str:
    return f"{column.key} “{cell[:60]}”: {problem}"


def _set(name: str, clean: Callable[[str], Any], row: Row, column: Column, cell: str) -> None:
    if name in row.fields:
        _keep(row, column, cell)
    elif (value := clean(cell)) != "":
        row.fields[name] = value


def _set_key(name: str, key: str, clean: Callable[[str], Any], row: Row, column: Column, cell: str) -> None:
    if name == "external_ids" and re.fullmatch(r"\d[.,]\d+E\+\d+", cell) and not column.is_spelled:
        raise ValidationError("This id is in exponent form, so a spreadsheet has dropped some of its digits.")
    value = clean(read_text(cell) if column.is_spelled else cell)
    if value != "" and (row.fields.setdefault(name, {}).setdefault(key, value) != value or name == "company_facts"):
        _keep(row, column, cell)


def _add_tags(row: Row, column: Column, cell: str) -> None:
    if names := list(dict.fromkeys(row.fields.get("tags", []) + read_tags(cell))):
        row.fields["tags"] = tags(names)


def _add_note(row: Row, column: Column, cell: str) -> None:
    note = f"{row.fields['note']}\n\n{cell}" if "note" in row.fields else cell
    row.fields["note"] = values.text(note, LONGEST_NOTE)


def _opt_out(row: Row, column: Column, cell: str) -> None:
    name, yes_opts_out = words.OPT_OUTS[column.target]
    opts_out, is_understood = words.read_opt_out(cell, yes_opts_out)
    if column.header.upper() == "UNSUB_REASON":
        _keep(row, column, cell)
        opts_out = is_understood = True
    if opts_out:
        row.fields[name] = True
    if not is_understood:
        raise ValidationError(f"Neither yes nor no, so it was {'' if opts_out else 'not '}taken as an opt-out.")


def _fit_custom(row: Row) -> None:
    custom = row.fields["custom"]
    sizes = {key: len(json.dumps({key: value}, ensure_ascii=False).encode()) for key, value in custom.items()}
    total = sum(sizes.values())
    for key in sorted(sizes, key=sizes.__getitem__, reverse=True):
        if total <= MOST_CUSTOM_BYTES:
            return
        total -= sizes[key]
        del custom[key]
        row.warnings.append(f"{key}: Left out, as custom fields hold at most {MOST_CUSTOM_BYTES:,} bytes in all.")


def _path(column: Column) -> str:
    return f"{column.target}.{column.key}" if column.target in KEYED else column.target


class RowReader:
    def __init__(self, columns: list[Column], region: str, date_order: str, *, is_own: bool, is_json: bool) -> None:
        self.region = region
        self.date_order = date_order
        self.is_own = is_own
        self.is_json = is_json
        self.width = len(columns)
        used = sorted((column for column in columns if column.target != "ignore"), key=lambda column: column.rank)
        self.steps = [(column.index, column, self._step(column)) for column in used]
        self.status_indexes = [
            column.index
            for column in used
            if column.target not in words.OPT_OUTS
            and not column.is_spelled
            and re.search("(?i)statu[st]|stage", column.header)
        ]
        self.clearable: dict[str, list[int]] = {}
        for column in used:
            for path in ("first_name", "last_name") if column.target == "name" else (_path(column),):
                if path not in NEVER_CLEARED and not path.startswith("company_facts"):
                    self.clearable.setdefault(path, []).append(column.index)
        self.paths_at = {
            index: [path for path, at in self.clearable.items() if at[0] == index] for index, _, _ in self.steps
        }
        self.key_length = sum(len(column.key) + 8 for column in used)

    def _step(self, column: Column) -> Step:
        target = column.target
        if target == "custom":
            return _keep_with_type if self.is_json or column.is_spelled else _keep
        if target in words.OPT_OUTS:
            return _opt_out
        steps: dict[str, Step] = {"email": self._email, "phone": self._phone, "tags": _add_tags, "note": _add_note}
        if target in steps:
            return steps[target]
        clean = cleaner_for(target, self.date_order)
        name, _, key = _path(column).partition(".")
        if key:
            return partial(_set_key, name, key, clean)
        if self.is_own and not self.is_json:
            return partial(_set, name, lambda cell: clean(read_text(cell)))
        return partial(_set, name, clean)

    def _email(self, row: Row, column: Column, cell: str) -> None:
        if cell.lower() in words.NOTHING:
            return
        if self.is_own and values.PLAIN_EMAIL.fullmatch(exact := read_text(cell)[:255]):
            addresses, name = [values.email(exact) or ""], ""
        else:
            addresses, name = read_emails(cell)
        if row.fields.setdefault("email", addresses[0]) != addresses[0] or len(addresses) > 1:
            _keep(row, column, cell)
        if name:
            row.fields.setdefault("name_in_email", values.line(name[:200]))

    def _phone(self, row: Row, column: Column, cell: str) -> None:
        if "phone" in row.fields:
            _keep(row, column, cell)
        elif cell.lower() not in words.NOTHING:
            row.fields["phone"], says_more = read_phone(cell, self.region)
            if says_more:
                _keep(row, column, cell)

    def read(self, number: int, cells: list[str], joined: str) -> Row:
        if isinstance(cells, Broken):
            return Row(number, [values.storable(joined)], rejection=cells.reason)
        row = Row(number, cells, {"custom": {}})
        if not joined.isprintable() and values.UNSTORABLE.search(joined):
            row.cells = cells = [values.storable(cell) if cell else cell for cell in cells]
            row.warnings.append("NUL bytes or broken characters were removed.")
        # macOS can store an accent apart from its letter, which a search would then miss.
        if not (self.is_own or unicodedata.is_normalized("NFC", joined)):
            cells = [unicodedata.normalize("NFC", cell) if cell else cell for cell in cells]
        if len(cells) < self.width:
            cells = cells + [ABSENT] * (self.width - len(cells))
        blanks = []
        identity_problems = []
        for index, column, step in self.steps:
            if cell := cells[index].strip():
                try:
                    step(row, column, cell)
                except ValidationError as error:
                    _keep(row, column, cell)
                    row.warnings.append(_warning(column, cell, " ".join(error.messages)))
                    if column.target in ("email", "phone"):
                        identity_problems.append(row.warnings[-1])
            elif cells[index] is not ABSENT:
                for path in self.paths_at[index]:
                    sharers = self.clearable[path]
                    if len(sharers) == 1 or not any(cells[other].strip() for other in sharers):
                        blanks.append(path)
        for index in self.status_indexes:
            if name := words.opt_out_in_status(cells[index]):
                row.fields[name] = True
        if len(cells) > self.width:
            self._keep_surplus(row)
        # JSON spells no character with more than six bytes.
        if (len(joined) + self.key_length) * 6 > MOST_CUSTOM_BYTES:
            _fit_custom(row)
        self._finish(row, blanks, identity_problems)
        return row

    def _keep_surplus(self, row: Row) -> None:
        numbered = enumerate(row.cells[self.width :], start=self.width + 1)
        if surplus := {f"Column {position}": cell.strip() for position, cell in numbered if cell.strip()}:
            row.fields["custom"].update(surplus)
            row.warnings.append("The row has more cells than the header, so its values may have shifted.")
            _fit_custom(row)

    def _finish(self, row: Row, blanks: list[str], identity_problems: list[str]) -> None:
        fields = row.fields
        name_in_email = fields.pop("name_in_email", "")
        if (name := fields.pop("name", name_in_email)) and not ("first_name" in fields and "last_name" in fields):
            for half, part in zip(("first_name", "last_name"), split_name(name), strict=True):
                if part:
                    fields.setdefault(half, part)
        row.blanks = tuple([path for path in blanks if path not in fields]) if blanks else ()
        if not fields["custom"]:
            del fields["custom"]
        if "email" not in fields and "phone" not in fields:
            row.rejection = " ".join(identity_problems) or "The row has no email address and no phone number."
