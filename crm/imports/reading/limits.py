from django.core.exceptions import ValidationError

MOST_BYTES = 2 * 1024**3
MOST_UNPACKED_BYTES = 1024**3
MOST_SHEET_MEMORY = 1536 * 1024**2
MOST_SHEET_SECONDS = 300
MOST_ROWS = 2_000_000
MOST_COLUMNS = 2_000
LONGEST_CELL = 100_000
LONGEST_LINE = 2_000_000


class UnreadableFile(ValidationError):
    """The message names the cause and what to do."""


def megabytes(size: int) -> str:
    return f"{size // 1024**2:,} MB"


def check_row_count(count: int) -> None:
    if count > MOST_ROWS:
        raise UnreadableFile(f"The file has more than {MOST_ROWS:,} rows, which is the limit. Split it.")


def check_column_count(number: int, count: int) -> None:
    if count > MOST_COLUMNS:
        raise UnreadableFile(f"Row {number:,} goes over the limit of {MOST_COLUMNS:,} columns. Delete some.")


def cell_too_long(number: int) -> UnreadableFile:
    return UnreadableFile(f"Row {number:,} has a cell over the limit of {LONGEST_CELL:,} characters. Shorten it.")


def check_cells(number: int, cells: list[str]) -> None:
    check_column_count(number, len(cells))
    if max(map(len, cells), default=0) > LONGEST_CELL:
        raise cell_too_long(number)
