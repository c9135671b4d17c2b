"""CSV and its relatives."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from crm.exports.cells import unguard
from crm.imports.reading import limits
from crm.imports.reading.headers import known_targets
from crm.imports.reading.identities import is_identity
from crm.imports.reading.source import Records, TextSource

SEPARATORS = ",;\t|"
DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*)"')


def _as_shown(cell: str) -> str:
    """What a spreadsheet would show for '+1 or ="007"."""
    formula = TEXT_FORMULA.fullmatch(cell.rstrip())
    return formula[1].replace('""', '"') if formula else unguard(cell)


def _split(lines: Iterator[str], separator: str) -> Records:
    cell = rf'(?: *+"(?:[^"]++|"")*+" *+|(?! *")[^{re.escape(separator)}\r\n]*+)'
    well_formed = re.compile(rf"{cell}(?:{re.escape(separator)}{cell})*+[\r\n]*")
    taken: list[str] = []
    put_back: deque[str] = deque()

    def feed() -> Iterator[str]:
        while (line := put_back.popleft() if put_back else next(lines, None)) is not None:
            taken.append(line)
            yield line

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    number = 1
    while True:
        try:
            cells = next(reader, None)
        except csv.Error:
            if len(taken) == 1:
                raise limits.cell_too_long(number) from None
            cells = []
        if cells is None:
            return
        text = "".join(taken)
        if len(taken) > 1 and not (cells and well_formed.fullmatch(text)):
            # A quote that is never closed would swallow the rows below it.
            put_back.extendleft(reversed(taken[1:]))
            del taken[1:]
            cells = [part.strip('"') for part in taken[0].rstrip("\r\n").split(separator)]
            reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
        if len(text) > min(limits.MOST_COLUMNS, limits.LONGEST_CELL):
            limits.check_cells(number, cells)
        if "'" in text or "=" in text:
            cells = [_as_shown(cell) if cell.startswith(("'", "=")) else cell for cell in cells]
        yield number, cells
        number += len(taken)
        taken.clear()


def _fit(lines: list[str], separator: str) -> tuple[int, int, int]:
    try:
        rows = [cells for _, cells in _split(iter(lines), separator) if cells]
    except limits.UnreadableFile:
        return 0, 0, 0
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    headers = max((len(known_targets(cells)) for cells in rows[:40]), default=0)
    if any(known_targets([line]) and not set(line) & set(SEPARATORS) for line in lines[:1]) and headers == 1:
        # Under a lone header, a separator that splits nothing is the right one.
        return headers, len(rows), -len(widths)
    return headers, sum(any(map(is_identity, cells)) for cells in rows), max(widths.values(), default=0)


class DelimitedSource(TextSource):
    def __init__(self, path: Path, encoding: str) -> None:
        super().__init__(path, encoding)
        with closing(self.lines()) as lines:
            head = list(islice(lines, 100))
        declared = DECLARED_SEPARATOR.fullmatch(head[0]) if head else None
        self.declares_separator = bool(declared)
        if declared and declared[1] not in '"\r\0 ':
            self.separator = declared[1]
        else:
            self.separator = max(SEPARATORS, key=lambda separator: _fit(head, separator))
        self.format = "TSV" if self.separator == "\t" else "CSV"
        if self._line_ends() > limits.MOST_ROWS:
            limits.check_row_count(sum(any(cells) for _, cells in self.records()) - 1)

    def _line_ends(self) -> int:
        with self.path.open("rb") as file:
            return sum(max(chunk.count(b"\n"), chunk.count(b"\r")) for chunk in iter(lambda: file.read(1 << 20), b""))

    def records(self) -> Records:
        with closing(self.lines()) as lines:
            yield from islice(_split(lines, self.separator), int(self.declares_separator), None)
