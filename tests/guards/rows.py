"""A row of the table: a valid request, and the lowest role that may make it."""

import json
import re
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count
from urllib.parse import parse_qsl

from django.urls import resolve

RANKS = ("anyone", "viewer", "rep", "admin", "operator")
NOT_IDS = ("fake", "first_stage", "reset_user", "unset_entity", "unset_action")
SLOT = re.compile(r"\{([a-z_]+)([?~]?)\}")


@dataclass(frozen=True)
class Slot:
    name: str
    # "" if a foreign id must be refused, "?" if it must match nothing, "~" if it must be ignored.
    kind: str
    position: int

    @property
    def is_token(self):
        return self.name.endswith("_token")

    @property
    def is_id(self):
        return not self.is_token and self.name not in NOT_IDS


@dataclass(frozen=True, eq=False)
class Row:
    role: str
    method: str
    target: str
    body: object = None
    # For a success that changes no row, though its method is not GET.
    is_read: bool = False
    # For a success that answers with this status, where that is not the usual one.
    status: int | None = None
    content_type: str = ""

    def __str__(self):
        return f"{self.method} {self.target} {json.dumps(self.body) if self.body else ''}".strip()

    @cached_property
    def _template(self):
        return json.dumps([self.target, self.body])

    @cached_property
    def slots(self):
        return [Slot(*found, position) for position, found in enumerate(SLOT.findall(self._template))]

    def filled(self, ids, instead=None):
        """The target and the body. `instead` maps a slot's position to another value."""
        positions = count()
        return json.loads(SLOT.sub(lambda slot: (instead or {}).get(next(positions)) or ids[slot[1]], self._template))

    @cached_property
    def route(self):
        if self.method in ("TOOL", "SOCKET"):
            return self.target
        path = SLOT.sub("00000000-0000-0000-0000-000000000000", self.target).partition("?")[0]
        return f"/{resolve(path).route}"

    @property
    def takes_a_key(self):
        return self.method == "TOOL" or self.target.startswith(("/api/v1/", "/agents/", "/a2a/"))

    @cached_property
    def id_fields(self):
        """The names, at any depth of the query and the body, under which it gives an id."""
        query = SLOT.sub(r"{\1}", self.target).partition("?")[2]
        return {*_names_of_slots(dict(parse_qsl(query))), *_names_of_slots(self.body)}

    def admits(self, caller):
        return RANKS.index(caller.name if caller.name in RANKS else "anyone") >= RANKS.index(self.role)


def _names_of_slots(value, name=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _names_of_slots(item, key)
    elif isinstance(value, list):
        for item in value:
            yield from _names_of_slots(item, name)
    elif isinstance(value, str) and any(found not in NOT_IDS for found, _ in SLOT.findall(value)):
        yield name


def _rows(role, request, body=None, **options):
    *methods, target = request.split()
    target = target if target.startswith("/") or methods == ["TOOL"] else f"/api/v1/{target}"
    row = Row(role, "", target, body, **options)
    # A page is fetched without the form that is posted to it.
    return [replace(row, method=each, body=None if each == "GET" else body) for each in methods]


anyone, viewer, rep, admin, operator = (partial(_rows, role) for role in RANKS)


def table(*lines):
    return [row for line in lines for row in (line if isinstance(line[0], Row) else table(*line))]
