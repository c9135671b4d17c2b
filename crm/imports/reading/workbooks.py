"""XLSX, XLSB, XLS and ODS."""

import json
import re
import subprocess
import sys
import tempfile
import weakref
import zipfile
from pathlib import Path

from django.core.exceptions import ValidationError

from crm.imports.reading import limits
from crm.imports.reading.limits import UnreadableFile, megabytes
from crm.imports.reading.source import Records, Source

ZIP_START = b"PK\x03\x04"
XLS_START = b"\xd0\xcf\x11\xe0"
TELLING_MEMBERS = {"xl/workbook.xml": "XLSX", "xl/workbook.bin": "XLSB", "content.xml": "ODS"}
DAMAGED = "The file is damaged or is not a spreadsheet. Save it again as XLSX or CSV."


def _zipped_format(path: Path) -> str:
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OSError):
        raise UnreadableFile(DAMAGED) from None
    if sum(member.file_size for member in members) > limits.MOST_UNPACKED_BYTES:
        most = megabytes(limits.MOST_UNPACKED_BYTES)
        raise UnreadableFile(f"The file unpacks to more than the limit of {most}. Save the sheet as CSV.")
    for member in members:
        if found := TELLING_MEMBERS.get(member.filename.lower().replace("\\", "/")):
            return found
    raise UnreadableFile(
        "This is a ZIP archive or a document, not an XLSX or ODS workbook. Unpack it, or export its table as CSV."
    )


class WorkbookSource(Source):
    def __init__(self, path: Path, sheet: str, *, is_zipped: bool) -> None:
        self.format = _zipped_format(path) if is_zipped else "XLS"
        with tempfile.NamedTemporaryFile(prefix="nukipa-sheet-", delete=False) as out:
            self.dump = Path(out.name)
        weakref.finalize(self, self.dump.unlink, missing_ok=True)
        self._unpack(path, sheet)
        with self.dump.open("rb") as lines:
            facts = json.loads(lines.readline())
        if facts.get("locked"):
            raise UnreadableFile("The workbook is protected by a password. Save a copy without one.")
        self.sheets: list[str] = facts["sheets"]
        self.sheet: str = facts["sheet"]
        self.height: int = facts["height"]
        if sheet and sheet != self.sheet:
            raise ValidationError({"sheet": f"Must be one of: {', '.join(self.sheets)}."})
        limits.check_row_count(self.height - 1)
        limits.check_column_count(1, facts["width"])

    def _unpack(self, path: Path, sheet: str) -> None:
        request = {
            "path": str(path),
            "wanted": sheet,
            "most_rows": limits.MOST_ROWS,
            "most_columns": limits.MOST_COLUMNS,
            "most_memory": limits.MOST_SHEET_MEMORY,
        }
        try:
            with self.dump.open("wb") as out:
                subprocess.run(
                    [sys.executable, "-P", str(Path(__file__).with_name("sheet_dump.py"))],
                    input=json.dumps(request).encode(),
                    stdout=out,
                    stderr=subprocess.PIPE,
                    timeout=limits.MOST_SHEET_SECONDS,
                    check=True,
                )
        except subprocess.TimeoutExpired:
            raise UnreadableFile(
                f"The sheet takes more than the limit of {limits.MOST_SHEET_SECONDS} seconds to open. Save it as CSV."
            ) from None
        except subprocess.CalledProcessError as error:
            if not re.search(b"(?i)memory|cell limit", error.stderr):
                raise UnreadableFile(DAMAGED) from error
            raise UnreadableFile(
                f"The sheet needs more than the limit of {megabytes(limits.MOST_SHEET_MEMORY)} of memory. "
                "Delete cells far outside the table, or save it as CSV."
            ) from None

    def records(self) -> Records:
        with self.dump.open("rb") as lines:
            lines.readline()
            for number, line in enumerate(lines, start=1):
                cells = json.loads(line)
                limits.check_cells(number, cells)
                self.progress = number / self.height
                yield number, cells
