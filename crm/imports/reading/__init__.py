"""Reads a contact file into cleaned rows. Touches no database."""

from crm.imports.reading.contact_file import ContactFile, open_file
from crm.imports.reading.headers import Column
from crm.imports.reading.limits import (
    LONGEST_CELL,
    LONGEST_LINE,
    MOST_BYTES,
    MOST_COLUMNS,
    MOST_ROWS,
    MOST_UNPACKED_BYTES,
    UnreadableFile,
)
from crm.imports.reading.options import Question, ReadOptions
from crm.imports.reading.rejected import write_rejected
from crm.imports.reading.rows import Row
from crm.imports.reading.targets import TARGETS

__all__ = [
    "LONGEST_CELL",
    "LONGEST_LINE",
    "MOST_BYTES",
    "MOST_COLUMNS",
    "MOST_ROWS",
    "MOST_UNPACKED_BYTES",
    "TARGETS",
    "Column",
    "ContactFile",
    "Question",
    "ReadOptions",
    "Row",
    "UnreadableFile",
    "open_file",
    "write_rejected",
]
