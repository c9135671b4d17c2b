"""The current workspace, and how PostgreSQL learns of it.

Each statement is sent with a `SET LOCAL` in front, in the same round trip. The setting thus never outlives
a transaction, and entering a workspace opens none: code can call other servers while inside one.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar
from uuid import UUID

from django.db import connection
from django.db.backends.base.base import BaseDatabaseWrapper

SETTING = "nukipa.workspace"
CURRENT_WORKSPACE_SQL = f"NULLIF(current_setting('{SETTING}', true), '')::uuid"
# These must also work in a failed transaction, where nothing else does.
SAVEPOINT_STATEMENTS = ("SAVEPOINT", "RELEASE SAVEPOINT", "ROLLBACK TO SAVEPOINT")

Value = TypeVar("Value")


class NoWorkspace(RuntimeError):
    pass


@dataclass
class Scope:
    workspace_id: UUID
    remembered: dict[str, Any] = field(default_factory=dict)


_scope: ContextVar[Scope | None] = ContextVar("workspace_scope", default=None)


@contextmanager
def workspace_scope(workspace_id: UUID | None) -> Iterator[None]:
    token = _scope.set(Scope(UUID(str(workspace_id))) if workspace_id else None)
    try:
        yield
    finally:
        _scope.reset(token)


def _current() -> Scope:
    if (scope := _scope.get()) is None:
        raise NoWorkspace("This code must run inside workspace_scope().")
    return scope


def current_workspace_id() -> UUID:
    return _current().workspace_id


def scoped_workspace_id() -> UUID | None:
    scope = _scope.get()
    return scope.workspace_id if scope else None


def once_per_scope(name: str, load: Callable[[], Value]) -> Value:
    """For what does not change during one request or one turn of a worker."""
    remembered = _current().remembered
    if name not in remembered:
        remembered[name] = load()
    return remembered[name]


def remember(name: str, value: object) -> None:
    _current().remembered[name] = value


def forget(name: str) -> None:
    _current().remembered.pop(name, None)


def resolve(function: str, *arguments: Any) -> list[UUID]:
    """Calls one of the database functions that look across workspaces and return only ids."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT * FROM {function}({', '.join(['%s'] * len(arguments))})", arguments)
        return [row[0] for row in cursor.fetchall()]


def resolve_one(function: str, *arguments: Any) -> UUID | None:
    return next(iter(resolve(function, *arguments)), None)


def lock_name(*names: str, shared: bool = False, sharing_first: str | None = None) -> None:
    """Until the transaction ends, others who lock these names in this workspace wait, unless all share."""
    wanted = [*([(sharing_first, True)] if sharing_first else []), *((name, shared) for name in names)]
    locks = [f"pg_advisory_xact_lock{'_shared' * is_shared}(hashtextextended(%s, 0))" for _, is_shared in wanted]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(locks)}", [f"{current_workspace_id()} {name}" for name, _ in wanted])


def install_on_connection(connection: BaseDatabaseWrapper, **kwargs: Any) -> None:
    if _send_with_workspace not in connection.execute_wrappers:
        connection.execute_wrappers.insert(0, _send_with_workspace)


def _send_with_workspace(execute: Callable[..., Any], sql: str, params: Any, many: bool, context: Any) -> Any:
    scope = _scope.get()
    # Inside a transaction, an earlier statement's setting would otherwise still hold.
    if (scope is None and not context["connection"].in_atomic_block) or sql.startswith(SAVEPOINT_STATEMENTS):
        return execute(sql, params, many, context)
    result = execute(f"SET LOCAL {SETTING} = '{scope.workspace_id if scope else ''}'; {sql}", params, many, context)
    context["cursor"].cursor.nextset()
    return result
