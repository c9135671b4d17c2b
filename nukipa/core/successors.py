"""Lets the id of a row that was merged away lead to the row that took its place."""

from collections.abc import Callable
from uuid import UUID

finders: list[Callable[[UUID], UUID | None]] = []


def successor_of(row_id: UUID | None) -> UUID | None:
    return next(filter(None, (find(row_id) for find in finders)), None) if row_id else None
