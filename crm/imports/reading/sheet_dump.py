"""Run as a script: prints facts about a workbook, then the rows of one sheet, as JSON Lines.

A sheet is loaded whole, and one stray far-off cell can ask for gigabytes and abort the process. So this has a process
of its own, with a memory limit.
"""

import json
import re
import sys
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

CONTACT_DETAIL = re.compile(r"\w@\w|^(?!\d{4}-\d\d-\d\d)\+?[\d ()/-]{9,}$")


def as_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return str(value)


def likeness(sheet: CalamineSheet) -> int:
    """A cover sheet may name one address, so it takes two to be sure."""
    if not sheet.height:
        return -1
    rows = islice(sheet.iter_rows(), 200)
    return min(2, sum(any(CONTACT_DETAIL.search(as_text(cell)) for cell in row) for row in rows))


def likeliest_sheet(book: CalamineWorkbook, names: list[str]) -> CalamineSheet:
    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    scores = {}
    for name in [name for name in names if name not in hidden] or names:
        sheet = book.get_sheet_by_name(name)
        scores[name] = likeness(sheet)
        if scores[name] == 2:
            return sheet
    return book.get_sheet_by_name(max(scores, key=scores.__getitem__))


def emit(value: Any) -> None:
    sys.stdout.write(json.dumps(value) + "\n")


def dump(path: str, wanted: str, most_rows: int, most_columns: int) -> None:
    try:
        with Path(path).open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        return emit({"locked": True})
    names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    sheet = book.get_sheet_by_name(wanted) if wanted in names else likeliest_sheet(book, names)
    emit({"sheets": names, "sheet": sheet.name, "height": sheet.height, "width": sheet.width})
    if sheet.height and sheet.height - 1 <= most_rows and sheet.width <= most_columns:
        for row in sheet.iter_rows():
            emit([as_text(cell) for cell in row])


if __name__ == "__main__":
    request = json.load(sys.stdin)
    most_memory = request.pop("most_memory")
    # Not every system can limit memory.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    dump(**request)
