"""Tells the table from what surrounds it: titles above, totals and small print below."""

import re
from collections.abc import Iterable, Iterator

from crm.imports.reading.headers import known_targets
from crm.imports.reading.identities import is_email, is_identity
from crm.imports.reading.rows import Row
from crm.imports.reading.source import Record

TOTAL = re.compile(
    r"(?:(?:grand |sub-?)?totals?|sum|count|(?:gesamt|zwischen)?summe|gesamt|insgesamt|anzahl|somme|suma|totale?s)\b"
    r"|\d[\d,. ]* (?:records?|rows?|contacts?|leads?|kontakte|zeilen|lignes|contactos|registros)\b",
    re.IGNORECASE,
)
SMALL_PRINT = re.compile(
    r"confidential|copyright|©|all rights reserved|(?:generated|exported|printed|created) (?:by|on|at|from)"
    r"|end of (?:report|file|list)|^page \d|^source:|^#|erstellt (?:am|von)|vertraulich",
    re.IGNORECASE,
)
LONGEST_FOOTER = 30


def _filled(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def find_header(head: list[Record]) -> tuple[int | None, int]:
    """The positions in `head` of the header, if there is one, and of the first row of data."""
    rows = [cells for _, cells in head]
    best, best_score = None, 0
    data_above = widest_above = 0
    for position, cells in enumerate(rows):
        if any(map(is_email, cells)):
            data_above += 1
            widest_above = max(widest_above, len(_filled(cells)))
            if data_above > 2:
                break
            continue
        targets = known_targets(cells)
        if len(targets) == 1 and len(_filled(cells)) <= widest_above > 1:
            # A row of data with a cell such as "Phone".
            continue
        score = len(targets) + 2 * bool(targets & {"email", "phone", "ignore"})
        if score > max(best_score, 1):
            best, best_score = position, score
    if best is not None:
        return best, best + 1
    with_data = [position for position, cells in enumerate(rows) if any(map(is_identity, cells))]
    widest = max(len(_filled(rows[position])) for position in with_data or range(len(rows)))
    is_wide = [len(_filled(cells)) * 2 > widest for cells in rows]
    first_data = next((position for position in with_data if is_wide[position]), len(rows))
    header = next((position for position in range(first_data) if is_wide[position]), None)
    if header is not None:
        return header, header + 1
    return None, with_data[0] if with_data else 0


def _is_total(row: Row) -> bool:
    label, *rest = _filled(row.cells) or [""]
    has_figure = any(character.isdigit() for cell in row.cells for character in cell)
    return (
        bool(TOTAL.match(label))
        and (has_figure or bool(TOTAL.fullmatch(label.rstrip(":"))))
        and not any(re.search(r"[^\W\d]{4}|@", cell) and not TOTAL.match(cell) for cell in rest)
    )


def _footer_start(tail: list[Row], has_gap: list[bool]) -> int:
    start = len(tail)
    for position in reversed(range(len(tail))):
        filled = _filled(tail[position].cells)
        is_small_print = len(filled) <= 2 and bool(SMALL_PRINT.search(" ".join(filled)))
        is_remark = len(filled) == 1 and has_gap[position] and (len(filled[0].split()) > 2 or start < len(tail))
        if is_small_print or is_remark or _is_total(tail[position]):
            start = position
        elif len(filled) > 2 or "@" in "".join(filled):
            break
    return start


def without_footer(rows: Iterable[Row], skipped: list[int]) -> Iterator[Row]:
    """Only a row without an identity can be a total or small print. Adds their numbers to `skipped`."""
    tail: list[Row] = []
    has_gap: list[bool] = []
    previous = 0
    for row in rows:
        if row.rejection:
            tail.append(row)
            has_gap.append(row.number > previous + 1)
        while len(tail) > (LONGEST_FOOTER if row.rejection else 0):
            del has_gap[0]
            if _is_total(held := tail.pop(0)):
                skipped.append(held.number)
            else:
                yield held
        previous = row.number
        if not row.rejection:
            yield row
    start = _footer_start(tail, has_gap)
    for position, held in enumerate(tail):
        if position >= start or _is_total(held):
            skipped.append(held.number)
        else:
            yield held
