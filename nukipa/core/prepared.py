"""Queries that are compiled once. The ORM takes longer to build a short query than PostgreSQL to answer it.

    @prepared
    def open_tasks(contact_id: UUID) -> QuerySet[Task]:
        return Task.objects.filter(contact_id=contact_id, done_at=None)

The function runs once in a process, with a placeholder for each argument. So all that varies, the time included,
must be an argument, and an argument can only be a filter's or an update's value. None matches no row.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from inspect import signature
from typing import Any, Generic, ParamSpec, TypeVar
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, Model, QuerySet
from django.db.models.query import FlatValuesListIterable, ModelIterable, get_related_populators
from django.db.models.sql import UpdateQuery

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")
Stored = TypeVar("Stored", bound=Model)


class Placeholder(Expression):
    def __init__(self, position: int) -> None:
        super().__init__(Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


def _built(build: Callable[..., Any]) -> Any:
    return build(*map(Placeholder, range(len(signature(build).parameters))))


def _filled(parameters: Sequence[Any], arguments: Sequence[Any]) -> list[Any]:
    return [arguments[each.position] if type(each) is Placeholder else each for each in parameters]


class _Select:
    def __init__(self, rows: Any) -> None:
        self.model, self.locks, self._shape = rows.model, rows.query.select_for_update, rows._iterable_class
        self._compiler = compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
        self.sql, self.parameters = compiler.as_sql()
        columns = [column for column, *_ in compiler.select]
        self._converters = compiler.get_converters(columns)
        if self._shape is ModelIterable:
            assert not rows.query.annotation_select
            self._names = [columns[each].target.attname for each in compiler.klass_info["select_fields"]]
            # The stubs describe a later Django.
            self._related = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def read(self, rows: Any) -> list[Any]:
        rows = self._compiler.apply_converters(rows, self._converters)
        if self._shape is ModelIterable:
            return list(map(self._instance, rows))
        return [row[0] if self._shape is FlatValuesListIterable else tuple(row) for row in rows]

    def _instance(self, row: Sequence[Any]) -> Any:
        instance = self.model.from_db(DEFAULT_DB_ALIAS, self._names, row[: len(self._names)])
        for related in self._related:
            related.populate(row, instance)
        return instance


class Prepared(Generic[Arguments, Row]):
    def __init__(self, build: Callable[Arguments, QuerySet[Any, Row]]) -> None:
        self._build = build

    @cached_property
    def _select(self) -> _Select:
        return _Select(_built(self._build))

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> list[Row]:
        select, connection = self._select, connections[DEFAULT_DB_ALIAS]
        assert connection.in_atomic_block or not select.locks, "The lock would end with the statement."
        with connection.cursor() as cursor:
            cursor.execute(select.sql, _filled(select.parameters, args))
            return select.read(cursor.fetchall())

    def first(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Row | None:
        """It fetches every row, so slice a query that may have many."""
        return next(iter(self(*args, **kwargs)), None)

    def get(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Row:
        for row in self(*args, **kwargs):
            return row
        model = self._select.model
        raise model.DoesNotExist(f"{model.__name__} matching query does not exist.")


def prepared(build: Callable[Arguments, QuerySet[Any, Row]]) -> Prepared[Arguments, Row]:
    """For a query of models or of `values_list`. Arguments go by position."""
    return Prepared(build)


def prepared_update(build: Callable[Arguments, tuple[QuerySet[Any], Mapping[str, Any]]]) -> Callable[Arguments, int]:
    """The function gives the rows, of one table, and their new values. Calling it returns how many were changed."""

    @cache
    def compiled() -> tuple[str, Sequence[Any]]:
        rows, values = _built(build)
        query = rows.query.chain(UpdateQuery)
        query.add_update_values(values)
        return query.get_compiler(DEFAULT_DB_ALIAS).as_sql()

    def update(*args: Arguments.args, **kwargs: Arguments.kwargs) -> int:
        sql, parameters = compiled()
        with connections[DEFAULT_DB_ALIAS].cursor() as cursor:
            cursor.execute(sql, _filled(parameters, args))
            return cursor.rowcount

    return update


@cache
def with_id(model: type[Stored]) -> Prepared[[UUID | None], Stored]:
    return prepared(lambda pk: model._base_manager.filter(pk=pk))
