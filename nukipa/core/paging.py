"""Pages by key, so that the last page costs what the first does. Nulls come last in either direction."""

import base64
import json
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import F, Field, Func, Model, QuerySet, Value
from django.db.models.lookups import GreaterThan, LessThan

from nukipa.core import values
from nukipa.core.errors import invalid

Row = TypeVar("Row", bound=Model)
PAGE_SIZE = 50


@dataclass(frozen=True)
class Page(Generic[Row]):
    rows: list[Row]
    next: str | None
    previous: str | None


@dataclass(frozen=True)
class Position:
    value: Any
    id: UUID
    backwards: bool


def page_of(rows: QuerySet[Row], ordering: str = "-id", cursor: str | None = None, size: int = PAGE_SIZE) -> Page[Row]:
    field = rows.model._meta.get_field(ordering.lstrip("-"))
    assert isinstance(field, Field)
    start = _decode(cursor, ordering, field) if cursor else None
    backwards = bool(start and start.backwards)
    found: list[Row] = []
    for stretch in _stretches(rows, field, descending=ordering.startswith("-") != backwards, start=start):
        found += stretch[: size + 1 - len(found)]
        if len(found) > size:
            break
    has_more, found = len(found) > size, found[:size]
    if backwards:
        found.reverse()
    if not found:
        return Page([], None, None)
    has_next, has_previous = (True, has_more) if backwards else (has_more, start is not None)
    return Page(
        found,
        _encode(found[-1], ordering, field, backwards=False) if has_next else None,
        _encode(found[0], ordering, field, backwards=True) if has_previous else None,
    )


def _stretches(rows: QuerySet[Row], field: Field, descending: bool, start: Position | None) -> list[QuerySet[Row]]:
    """Rows with a value and rows without are read apart, so that one plain index serves both directions."""
    sign, beyond = ("-", LessThan) if descending else ("", GreaterThan)
    if field.primary_key:
        return [(rows.filter(beyond(F("id"), start.id)) if start else rows).order_by(f"{sign}id")]
    valued = rows = rows.order_by(f"{sign}{field.name}", f"{sign}id")
    blank = []
    if field.null:
        valued = rows.filter(**{f"{field.name}__isnull": False})
        blank = [rows.filter(**{f"{field.name}__isnull": True})]
    if start is None:
        return [valued, *blank]
    if start.value is None:
        rest = [each.filter(beyond(F("id"), start.id)) for each in blank]
        return [*rest, valued] if start.backwards else rest
    key = _row(F(field.name), F("id"))
    valued = valued.filter(beyond(key, _row(Value(start.value, field), Value(start.id))))
    return [valued] if start.backwards else [valued, *blank]


def _row(*parts: Any) -> Func:
    return Func(*parts, function="ROW", output_field=Field())


def _encode(row: Model, ordering: str, field: Field, backwards: bool) -> str:
    value = getattr(row, field.attname)
    parts = [ordering, None if value is None else field.value_to_string(row), row.pk.hex, backwards]
    return base64.urlsafe_b64encode(json.dumps(parts).encode()).decode().rstrip("=")


def _decode(cursor: str, ordering: str, field: Field) -> Position:
    try:
        made_for, value, row_id, backwards = json.loads(base64.urlsafe_b64decode(cursor[:2000] + "=="))
        if made_for != ordering:
            raise invalid("cursor", "Belongs to another ordering.")
        if value is not None:
            values.check_storable(value)
            value = field.to_python(value)
            field.run_validators(value)
        return Position(value, UUID(row_id), bool(backwards))
    except (ValueError, TypeError, AttributeError, RecursionError, ValidationError):
        raise invalid("cursor", "Is not a cursor of this list in this ordering.") from None


def capped_count(rows: QuerySet[Any], cap: int = 1000) -> str:
    count = rows.order_by().values("pk")[: cap + 1].count()
    return f"{cap:,}+" if count > cap else f"{count:,}"
