"""Set-wise writing. COPY is refused under row-level security, so rows pass through a temporary table."""

import gc
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

import orjson
from django.core.exceptions import EmptyResultSet
from django.db import connection, models, transaction
from django.db.models.base import ModelState

from nukipa.core.prepared import Placeholder

COPY_FROM_ROWS = 100
Row = TypeVar("Row", bound=models.Model)
Made = TypeVar("Made")


def to_json(value: Any) -> str:
    try:
        return orjson.dumps(value, default=str, option=orjson.OPT_UTC_Z).decode()
    except orjson.JSONEncodeError:  # Such as a whole number beyond 64 bits.
        return json.dumps(value, default=str)


def quickly(model: type[Row], **columns: Any) -> Row:
    """`model(**columns)` at a fraction of the cost, for rows made by the thousand. Keys are column names."""
    constants, factories = _defaults(model)
    row = model.__new__(model)
    row.__dict__ = state = constants | columns
    state["_state"] = ModelState()
    for name, make in factories:
        if name not in columns:
            state[name] = make()
    return row


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[tuple[str, Callable[[], Any]]]]:
    fields = [field for field in model._meta.concrete_fields if not field.generated]
    is_made = {field: field.has_default() and callable(field.default) for field in fields}
    # A place for every key, so that a row's dictionary is copied whole and never grows.
    constants = {field.attname: None if is_made[field] else field.get_default() for field in fields} | {"_state": None}
    return constants, [(field.attname, field.default) for field in fields if is_made[field]]


@contextmanager
def rare_garbage_collection() -> Iterator[None]:
    """A batch keeps many objects alive, and the collector would walk them all again and again."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(min(usual[0], 2000), *usual[1:])


def copy_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


def insert_rows(model: type[models.Model], rows: Sequence[Mapping[str, Any]]) -> None:
    """Rows are keyed by column, all alike. A column that they lack gets one default for all."""
    if rows:
        with _staged(model, list(rows[0]), rows) as insert:
            insert()


@contextmanager
def _staged(
    model: type[models.Model], given: list[str], rows: Iterable[Mapping[str, Any]]
) -> Iterator[Callable[[], object]]:
    """Sends the rows, and yields the call that moves them into their table."""
    fields = {field.attname: field for field in model._meta.concrete_fields if not field.generated}
    absent = [field for name, field in fields.items() if name not in given]
    varying: dict[str, Sequence[Any]] = {}
    constant: dict[str, Any] = {}
    for name, column in zip(given, zip(*map(itemgetter(*given), rows), strict=True), strict=True):
        cells = _cells(fields[name], column)
        # Most columns of a batch hold one value, which is sent once. COPY needs at least one column.
        if varying and cells.count(cells[0]) == len(cells):
            constant[name] = cells[0]
        else:
            varying[name] = cells
    table, names = model._meta.db_table, ", ".join(varying)
    targets = [names, *constant, *(field.attname for field in absent)]
    sources = [names, *("%s" for _ in constant), *(f"%s::{field.cast_db_type(connection)}" for field in absent)]
    statement = f"INSERT INTO {table} ({', '.join(targets)}) SELECT {', '.join(sources)} FROM staged"
    parameters = [*constant.values(), *(field.get_db_prep_save(field.get_default(), connection) for field in absent)]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"CREATE TEMPORARY TABLE staged AS SELECT {names} FROM {table} WITH NO DATA")
        copy_rows("staged", list(varying), zip(*varying.values(), strict=True))
        yield lambda: cursor.execute(statement, parameters)
        cursor.execute("DROP TABLE staged")


def _cells(field: "models.Field[Any, Any]", column: Sequence[Any]) -> Sequence[Any]:
    if isinstance(field, models.JSONField):
        return list(map(to_json, column))
    if field.db_type(connection) == "uuid":  # orjson spells them many times faster than psycopg.
        return orjson.loads(to_json(column))
    return column


def update_rows(rows: Sequence[models.Model], names: Sequence[str]) -> None:
    """Writes the named fields of many rows in one statement, far quicker than `bulk_update`."""
    if not rows:
        return
    meta = rows[0]._meta
    by_name = {key: field for field in meta.concrete_fields for key in (field.name, field.attname)}
    fields = [meta.pk, *dict.fromkeys(by_name[name] for name in names)]
    records = [{field.column: getattr(row, field.attname) for field in fields} for row in rows]
    assignments = ", ".join(f"{field.column} = new.{field.column}" for field in fields[1:])
    shape = ", ".join(f"{field.column} {field.db_type(connection)}" for field in fields)
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {meta.db_table} AS old SET {assignments} "
            f"FROM jsonb_to_recordset(%s) AS new({shape}) WHERE old.id = new.id",
            [to_json(records)],
        )


def save_row(row: models.Model) -> None:
    """`save()` at a fraction of the cost, for a row whose values are all plain."""
    if row._state.adding:
        _insert_few([row])
    else:
        update_rows([row], [name for name in _stored_columns(type(row)) if name not in ("id", "workspace_id")])


def insert_all(instances: Sequence[models.Model]) -> None:
    """Like `bulk_create`, through COPY where there are enough rows to pay for its set-up."""
    if len(instances) >= COPY_FROM_ROWS:
        with _staged_instances(instances) as insert:
            insert()
    elif instances:
        _insert_few(instances)


def _insert_few(instances: Sequence[models.Model]) -> None:
    table, columns = instances[0]._meta.db_table, _stored_columns(type(instances[0]))
    names = ", ".join(columns)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO {table} ({names}) SELECT {names} FROM jsonb_populate_recordset(NULL::{table}, %s)",
            [to_json([{name: row[name] for name in columns} for row in map(vars, instances)])],
        )
    for instance in instances:
        instance._state.adding = False


@cache
def _stored_columns(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields if not field.generated]


def insert_while(instances: Sequence[models.Model], make: Callable[[], Made]) -> Made:
    """`insert_all`, and `make` runs while PostgreSQL works. It may run in a thread, so it must not query."""
    if len(instances) < COPY_FROM_ROWS:
        insert_all(instances)
        return make()
    with _staged_instances(instances) as insert, ThreadPoolExecutor(1) as helper:
        made = helper.submit(copy_context().run, make)
        insert()
    return made.result()


@contextmanager
def _staged_instances(instances: Sequence[models.Model]) -> Iterator[Callable[[], object]]:
    with _staged(type(instances[0]), _stored_columns(type(instances[0])), map(vars, instances)) as insert:
        yield insert
    for instance in instances:
        instance._state.adding = False


@models.Field.register_lookup
@models.ForeignObject.register_lookup
class AnyOf(models.Lookup):
    """`__any` is `__in` with a single array parameter, which is far cheaper to build for long lists."""

    lookup_name = "any"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not self.rhs:
            raise EmptyResultSet
        column, parameters = self.process_lhs(compiler, connection)
        items = self.rhs if isinstance(self.rhs, Placeholder) else _array(list(self.rhs))
        kind = "uuid" if self.lhs.output_field.db_type(connection) == "uuid" else "text"
        return f"{column} = ANY(%s::{kind}[])", [*parameters, items]


def _array(items: list[Any]) -> str | list[Any]:
    """psycopg quotes item by item in Python. Without escapes, JSON differs from an array only in its brackets."""
    text = to_json(items)
    return items if "\\" in text else f"{{{text[1:-1]}}}"
