"""What every format is reduced to: numbered lists of text cells."""

import codecs
import os
from collections.abc import Generator
from functools import partial
from pathlib import Path

from crm.imports.reading.limits import LONGEST_LINE, UnreadableFile

Record = tuple[int, list[str]]
Records = Generator[Record, None, None]
STRAY_BYTES = "nukipa-stray-bytes"


def _read_stray_bytes(error: UnicodeError) -> tuple[str, int]:
    """Rows pasted into a UTF-8 file from elsewhere are nearly always Windows-1252."""
    assert isinstance(error, UnicodeDecodeError)
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(STRAY_BYTES, _read_stray_bytes)


class Broken(list[str]):
    """Stands for a record that could not be split into cells."""

    def __init__(self, typed: str, reason: str) -> None:
        super().__init__([typed])
        self.reason = reason


class Source:
    format = ""
    # Set by formats that name their own columns. In the others, the header is one of the records.
    headers: list[str] | None = None
    progress = 0.0

    def records(self) -> Records:
        raise NotImplementedError


class TextSource(Source):
    def __init__(self, path: Path, encoding: str) -> None:
        self.path = path
        self.encoding = encoding

    def lines(self) -> Generator[str, None, None]:
        size = self.path.stat().st_size
        with self.path.open(encoding=self.encoding, errors=STRAY_BYTES, newline="") as file:
            for number, line in enumerate(iter(partial(file.readline, LONGEST_LINE + 1), ""), start=1):
                if len(line) > LONGEST_LINE:
                    raise UnreadableFile(f"Line {number:,} is over the limit of {LONGEST_LINE:,} characters.")
                if number % 256 == 0:
                    self.progress = os.lseek(file.fileno(), 0, os.SEEK_CUR) / size
                # Files that were joined end to end have a byte-order mark on later lines too.
                yield line.lstrip("\ufeff")


class _Absent(str):
    pass


# A key that a JSON record leaves out. Unlike a blank cell, it never clears a stored value.
ABSENT = _Absent()
