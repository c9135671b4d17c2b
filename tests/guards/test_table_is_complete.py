"""A new route, tool or field with an id fails here until it has a line in the table."""

from typing import get_args

import pytest

from agents.a2a.methods import METHODS
from agents.team import runs
from agents.tools import proposals, tools
from crm.contacts import search
from crm.lists import bulk
from nurture.sequences import entry_rules
from tests.guards.id_fields import LISTED, noting_fields
from tests.guards.openapi import operations, resolved, rows_of
from tests.guards.rows import Row
from tests.guards.sending import send
from tests.guards.table import LEAD_FILTERS, SEQUENCE, TABLE
from tests.support.world import all_routes

pytestmark = pytest.mark.xdist_group("guards")

HTTP = [row for row in TABLE if row.method not in ("TOOL", "SOCKET")]
# The admin has a rule in place of lines. The schema is what the test of the schema fetches, with no key.
ELSEWHERE = ("/admin/", "/api/schema/")


def given(route, name):
    return {row.body.get(name) for row in TABLE if row.route == route and row.body}


def test_it_has_every_route_and_every_method_of_the_api():
    listed = {(row.method, row.route) for row in HTTP}
    routes = {route: view for route, view in all_routes() if not route.startswith(ELSEWHERE)}
    assert {route.replace("^", "") for route in routes} == {route.replace("^", "") for _, route in listed}
    for route, view in routes.items():
        if hasattr(view, "cls"):
            methods = getattr(view, "actions", None) or [
                name for name in view.cls.http_method_names if hasattr(view.cls, name)
            ]
            assert {(name.upper(), route) for name in methods if name not in ("head", "options")} <= listed


def test_a_page_does_nothing_with_a_method_that_is_not_listed(worlds):
    listed = {(row.method, row.route) for row in HTTP}
    admin = worlds.ours.callers["admin"]
    for row in {row.route: row for row in reversed(HTTP) if not row.takes_a_key and row.role != "anyone"}.values():
        for method in {"GET", "POST"} - {method for method, route in listed if route == row.route}:
            other, target = Row(row.role, method, row.target), row.filled(worlds.ours.ids_for(admin))[0]
            outside = send(other, worlds.outsider, target, None)
            assert outside.status == 405 or outside.location.startswith("/login/"), other
            with noting_fields("POST") as read:
                answer = send(other, admin, target, None)
            changes = worlds.snapshot.take_back()
            assert answer.status == 405 or (method == "POST" and answer.status < 400 and not read), other
            if changes:  # Then so does its GET: a download is audited, and a notification is marked as read.
                send(row, admin, target, None)
                assert row.method == "GET" and worlds.snapshot.take_back(), other


def test_it_has_every_tool_action_and_method():
    assert {row.target for row in TABLE if row.method == "TOOL"} == set(tools)
    assert given("request_crm_approval", "action") == set(get_args(proposals.Action))
    assert given("/api/v1/contacts/bulk/", "action") == set(bulk.actions)
    assert given("/leads/bulk/", "action") == {*bulk.actions, *bulk.other_work}
    assert given("/a2a/crm/rpc", "method") == set(METHODS)


def ids_in(shape, name=""):
    shape = resolved(shape)
    if shape.get("format") == "uuid":
        yield name
    for key, inner in shape.get("properties", {}).items():
        yield from ids_in(inner, key)
    for inner in (
        *shape.get("allOf", ()),
        *shape.get("anyOf", ()),
        *shape.get("oneOf", ()),
        *filter(None, [shape.get("items")]),
    ):
        yield from ids_in(inner, name)


def test_it_has_every_id_of_a_schema(db):
    for operation in operations():
        raw = operation.definition.raw
        shapes = [(each["schema"], each["name"]) for each in raw.get("parameters", ()) if each["in"] == "query"]
        shapes += [(each["schema"], "") for each in raw.get("requestBody", {}).get("content", {}).values()]
        listed = set().union(*(row.id_fields for row in rows_of(operation)))
        assert {name for shape in shapes for name in ids_in(*shape)} <= listed, operation.label
    for name, tool in tools.items():
        described = {key for key, shape in tool.schema["properties"].items() if "'s id" in shape.get("description", "")}
        assert {*ids_in(tool.schema), *described} <= LISTED[name], name
    assert {*runs.CONTEXT, *runs.ALSO_CALLED} <= LISTED["/agents/crm/runs"]


def test_it_has_every_filter_and_entry_rule_that_asks_for_an_id(api):
    def asks_for_an_id(response):
        return response.status_code == 400 and " id" in response.text

    filters = (*search.COLUMNS, *search.extra_names())
    assert {name for name in filters if asks_for_an_id(api.call("GET", f"contacts/?{name}=x"))} == set(LEAD_FILTERS)
    answers = {
        name: api.call("POST", "sequences/", {"name": "x", "entry_rules": {name: "x"}}) for name in entry_rules.CLEANERS
    }
    assert {name for name in answers if asks_for_an_id(answers[name])} == set(SEQUENCE["entry_rules"])
