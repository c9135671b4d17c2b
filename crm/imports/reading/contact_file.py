"""Opens a file as whatever its content shows it to be, and reads its rows."""

import codecs
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from crm.imports.reading import limits
from crm.imports.reading.dates import find_order
from crm.imports.reading.delimited import DelimitedSource
from crm.imports.reading.encodings import MARKS, marked_encoding, unmarked_encoding
from crm.imports.reading.headers import guess_columns
from crm.imports.reading.json_records import JsonSource
from crm.imports.reading.layout import find_header, without_footer
from crm.imports.reading.limits import UnreadableFile
from crm.imports.reading.options import Question, ReadOptions
from crm.imports.reading.rows import Row, RowReader
from crm.imports.reading.source import Record, Source
from crm.imports.reading.vendors import OWN
from crm.imports.reading.workbooks import XLS_START, ZIP_START, WorkbookSource
from nukipa.core import values

HEAD_RECORDS = 200
PADDING = " \t\r\n\xa0\x00\x1a"
USE_INSTEAD = "Save the contacts as CSV or XLSX."
OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"{\\rtf": "an RTF document",
}
OTHER_TEXTS = {
    r"(?i)<(?:!doctype|!--|html|head|meta|body|table|div|style)[\s>]|mime-version:": "an HTML page, not a workbook",
    r"(?i)<\?xml": "an XML document",
    r'(?:(?://|/\*|```)[^\r\n]*+\s++)++[\[{]\s*["{]': "JSON below a comment or a code fence, which JSON does not allow",
    r"(?i)begin:vcard": "a vCard file",
}


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class ContactFile:
    def __init__(self, path: Path, options: ReadOptions) -> None:
        self.encoding = ""
        self.sheets: list[str] = []
        self.sheet = ""
        self.questions: list[Question] = []
        # Remarks on lines below the header are added when rows() has run to its end.
        self.notes: list[str] = []
        self._source = self._open(path, options)
        self.format = self._source.format
        with closing(self._source.records()) as records:
            head = list(islice((record for record in records if "".join(record[1]).strip(PADDING)), HEAD_RECORDS))
        if not head:
            raise UnreadableFile("The file is empty.")
        headers, data = self._find_table(head)
        samples = [[values.storable(cell) for cell in cells] for _, cells in data]
        self.columns, self.origin = guess_columns(headers, samples, options.mapping)
        if not any(column.target in ("email", "phone") for column in self.columns):
            self.notes.append("No column holds email addresses or phone numbers. Choose one, or every row is rejected.")
        self._reader = RowReader(
            self.columns,
            options.region,
            options.date_order or self._find_date_order(options.region),
            is_own=self.origin == OWN,
            is_json=isinstance(self._source, JsonSource),
        )
        if len(head) < HEAD_RECORDS:
            list(self.rows())
        self._source.progress = 0.0

    def _open(self, path: Path, options: ReadOptions) -> Source:
        if path.stat().st_size > limits.MOST_BYTES:
            raise UnreadableFile(f"The file is over the limit of {limits.megabytes(limits.MOST_BYTES)}. Split it.")
        with path.open("rb") as file:
            head = file.read(4096)
        if head.startswith((ZIP_START, XLS_START)):
            book = WorkbookSource(path, options.sheet, is_zipped=head.startswith(ZIP_START))
            self.sheets, self.sheet = book.sheets, book.sheet
            if others := [name for name in book.sheets if name != book.sheet]:
                self.notes.append(f"Read the sheet “{book.sheet}”. Not read: {', '.join(others)}.")
            return book
        for start, kind in OTHER_FILES.items():
            if head.startswith(start):
                raise UnreadableFile(f"This is {kind}. {USE_INSTEAD}")
        self.encoding = self._find_encoding(path, head, options)
        text = head.decode(self.encoding, "replace").lstrip("\ufeff \t\r\n")
        for pattern, kind in OTHER_TEXTS.items():
            if re.match(pattern, text):
                raise UnreadableFile(f"This is {kind}. {USE_INSTEAD}")
        if len(re.findall("[\x01-\x08\x0e-\x19]", text)) > 2 + len(text) / 50:
            raise UnreadableFile(f"This is not text in {self.encoding}, nor a spreadsheet. {USE_INSTEAD}")
        is_json = re.match(r'\{\s*["}\']|\[\s*[\[\]{"]', text)
        return JsonSource(path, self.encoding) if is_json else DelimitedSource(path, self.encoding)

    def _find_encoding(self, path: Path, head: bytes, options: ReadOptions) -> str:
        marked = marked_encoding(head)
        if options.encoding and not head.startswith(tuple(MARKS)):
            chosen = codecs.lookup(options.encoding).name.removesuffix("-sig")
            if chosen in ("utf-16", "utf-32"):
                return marked if marked.startswith(chosen) else f"{chosen}-le"
            return chosen
        if marked:
            return marked
        encoding, question = unmarked_encoding(path, options.region, self.notes)
        self.questions += [question] if question else []
        return encoding

    def _find_table(self, head: list[Record]) -> tuple[list[str], list[Record]]:
        self._header_text = None
        self._last_above = 0
        if self._source.headers is not None:
            return [values.storable(header).strip() for header in self._source.headers], head
        header, start = find_header(head)
        if titles := start if header is None else header:
            self.notes.append(f"Skipped {_count(titles, 'title line')} above the table.")
        if start:
            self._last_above = head[start - 1][0]
        if header is None:
            self.notes.append(
                "The file has no header, so emails and phones were told by their looks. Check the columns."
            )
            return [""] * max(len(cells) for _, cells in head[start:]), head[start:]
        self._header_text = "".join(head[header][1])
        return [values.storable(cell).strip() for cell in head[header][1]], head[start:]

    def _find_date_order(self, region: str) -> str:
        indexes = [column.index for column in self.columns if column.target == "created_at"]
        if not indexes:
            return ""
        with closing(self._source.records()) as records:
            rows = (cells for number, cells in records if number > self._last_above)
            order, question = find_order((cells[at] for cells in rows for at in indexes if at < len(cells)), region)
        self.questions += [question] if question else []
        return order

    def _every_row(self, repeats: list[int]) -> Iterator[Row]:
        count = 0
        for number, cells in self._source.records():
            joined = "".join(cells)
            if number <= self._last_above or not joined.strip(PADDING):
                continue
            if joined == self._header_text:
                repeats.append(number)
                continue
            count += 1
            limits.check_row_count(count)
            yield self._reader.read(number, cells, joined)

    def rows(self) -> Iterator[Row]:
        """Raises UnreadableFile on reaching a row that is over a limit."""
        self._source.progress = 0.0
        repeats: list[int] = []
        footers: list[int] = []
        yield from without_footer(self._every_row(repeats), footers)
        self._source.progress = 1.0
        for numbers, noun in ((repeats, "repeated header line"), (footers, "total or footer line")):
            where = ", ".join(map(str, numbers[:10])) + (", …" if numbers[10:] else "")
            if numbers and (note := f"Skipped {_count(len(numbers), noun)} (at {where}).") not in self.notes:
                self.notes.append(note)

    def progress(self) -> float:
        return min(self._source.progress, 1.0)


def open_file(path: Path, options: ReadOptions) -> ContactFile:
    return ContactFile(path, options)
