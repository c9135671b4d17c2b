"""Log lines, plain or as JSON. They hold ids, routes and the types of errors, and nothing about a person."""

import json
import logging
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from django.http import HttpRequest

from nukipa.core.tenancy.scope import scoped_workspace_id

# What this process is there for: `web`, `quick worker`, or the name of a command.
role = "command"
_subject: ContextVar[dict[str, object] | None] = ContextVar("log_subject", default=None)


@contextmanager
def about(**ids: object) -> Iterator[None]:
    """Each line logged within this block carries these ids."""
    token = _subject.set(ids)
    try:
        yield
    finally:
        _subject.reset(token)


def milliseconds_since(started: float) -> float:
    return round((time.perf_counter() - started) * 1000, 1)


def route_of(request: HttpRequest) -> str:
    """The pattern, since the path itself may hold a secret token."""
    return f"/{request.resolver_match.route.strip('^?$')}" if request.resolver_match else "(no route)"


def ids_of(request: HttpRequest) -> dict[str, object]:
    member_of, key = getattr(request, "workspace", None), getattr(request, "auth", None)
    workspace_id = member_of.pk if member_of else getattr(key, "workspace_id", None)
    return {"workspace_id": workspace_id, "request_id": getattr(request, "id", None)}


class WithoutValues(logging.Formatter):
    """Tells where an error arose and of what type. Its message may quote a lead, so that is left out."""

    def __init__(self, shows_values: bool = False) -> None:
        super().__init__()
        self._shows_values = shows_values

    def formatException(self, ei: Any) -> str:
        if self._shows_values:
            return super().formatException(ei)
        told, error, seen = [], ei[1], set()
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            constraint = getattr(getattr(error, "diag", None), "constraint_name", None)
            name = f"{type(error).__module__}.{type(error).__qualname__}{f' ({constraint})' if constraint else ''}"
            told.append(
                f"Traceback (most recent call last):\n{''.join(traceback.format_tb(error.__traceback__))}{name}"
            )
            error = error.__cause__ or error.__context__
        return "\n\nwhich led to:\n\n".join(reversed(told))

    def message(self, record: logging.LogRecord) -> str:
        """Django's own words would give the request's path, and Celery's the error's message."""
        if not self._shows_values and isinstance(request := getattr(record, "request", None), HttpRequest):
            return f"A request to {route_of(request)} failed with {getattr(record, 'status_code', 500)}"
        if not self._shows_values and record.name == "celery.app.trace" and record.exc_info:
            return "A worker's task broke"
        return record.getMessage()

    def ids(self, record: logging.LogRecord) -> dict[str, str]:
        request = getattr(record, "request", None)
        sources: list[dict[str, object]] = [
            ids_of(request) if isinstance(request, HttpRequest) else {},
            {"workspace_id": scoped_workspace_id()},
            _subject.get() or {},
        ]
        return {name: str(value) for source in sources for name, value in source.items() if value}


class Plain(WithoutValues):
    def format(self, record: logging.LogRecord) -> str:
        ids = "".join(f" {name}={value}" for name, value in self.ids(record).items())
        line = f"{self.formatTime(record)} {record.levelname} [{role}] {record.name}: {self.message(record)}{ids}"
        return f"{line}\n{self.formatException(record.exc_info)}" if record.exc_info else line


class Json(WithoutValues):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": self.message(record),
            "role": role,
            **self.ids(record),
            **getattr(record, "facts", {}),
        }
        if record.exc_info:
            line["error"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)
