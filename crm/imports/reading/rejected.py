from collections.abc import Iterable
from itertools import chain
from typing import BinaryIO

from crm.exports.writers import write_csv_rows

REASON_HEADER = "Import problem"


def write_rejected(out: BinaryIO, headers: list[str], rows: Iterable[tuple[list[str], str]]) -> None:
    """Rows to mend and import again. The reason follows the last column, and replaces one from an earlier try."""
    position = headers.index(REASON_HEADER) if REASON_HEADER in headers else len(headers)
    after = position + (REASON_HEADER in headers)

    def with_reason(cells: list[str], reason: str) -> list[str]:
        return [*cells[:position], *[""] * (position - len(cells)), reason, *cells[after:]]

    write_csv_rows(out, (with_reason(cells, reason) for cells, reason in chain([(headers, REASON_HEADER)], rows)))
