"""Walks the URL configuration, so that a new route is covered, or fails here, from its first day."""

import re

import pytest

from tests.support.cast import Api
from tests.support.database import database_of
from tests.support.world import all_routes, build_world, filled

PUBLIC = re.compile(
    r"/(\^|admin/|api/(schema|docs)/|login/|logout/|password/|setup/|invitations/|f/|u/|confirm/|agents/|a2a/|\.well-known/|your-data/|hooks/|workspaces/)"
)
ROUTES = [(route, view) for route, view in all_routes() if not PUBLIC.match(route)]
API = [route for route, _ in ROUTES if route.startswith("/api/")]
PAGES = [route for route, _ in ROUTES if route not in API]
METHODS = ("GET", "POST", "PATCH", "PUT", "DELETE")

ADMINS_READ = re.compile(
    r"/api/v1/(ai-usage|api-keys|audit-log|webhook[\w-]*|sync[\w-]*|enrichment(?!/bulk)[\w-]*|retention-policies|connections|invitations|notifications)/|/settings/(?!profile)|/(forms|sequences)/(new|.*edit)"
)
ADMINS_WRITE = re.compile(
    r"/api/v1/(context-documents|custom-fields|routing-rules|pipeline|forms|sequences|messages/release|members|workspace)/|/api/v1/scoring/$|(/api/v1)?/approvals/|/outbox/release|/(forms|sequences)/.*(delete|switch)"
)
REPS_READ = re.compile(
    r"/(leads|companies|deals)/new/|/leads/.*/(merge|privacy)/|(/api/v1)?/privacy|(/api/v1)?/(im|ex)ports/|/tasks/<"
)
VIEWERS_WRITE = re.compile(r"/api/v1/replies/|/notifications/|/settings/profile/|/leads/columns/|/clara/")
ODD_VALUES = [None, True, -1, 10**30, 1.5, "", "x" * 300, "'\"<{%", [], [None], [[1]], {}, {"a": {"b": []}}]


def needed_role(route, method):
    if ADMINS_READ.match(route) or (method != "GET" and ADMINS_WRITE.match(route)):
        return "admin"
    return "rep" if REPS_READ.match(route) or (method != "GET" and not VIEWERS_WRITE.match(route)) else "viewer"


@pytest.fixture
def world(acme, anthropic):
    return build_world(acme, anthropic.url)


def test_an_outsider_gets_nothing(world, visitor):
    for route in PAGES:
        assert visitor.get(filled(route, world)).status_code in (302, 405), route
        assert visitor.post(filled(route, world)).url.startswith("/login/"), route
    for route in API:
        for method in METHODS:
            assert Api("nk_wrong").call(method, filled(route, world)).status_code == 401, route


def test_another_workspace_finds_and_changes_nothing(world, rival, owner):
    browser, before = rival.browser("admin"), database_of(owner)
    for route in (*PAGES, *API):
        for method in METHODS if "<uuid" in route else ["GET"]:
            path = filled(route, world)
            response = rival.api.call(method, path, {}) if route in API else browser.generic(method, path)
            assert b"zebra" not in response.getvalue().lower(), (method, route)
            if "<uuid" in route:
                assert response.status_code in ((404, 405) if method == "GET" else (302, 400, 404, 405)), (
                    method,
                    route,
                )
    assert database_of(owner) == before


@pytest.mark.parametrize("role", ["viewer", "rep"])
def test_a_role_is_refused_exactly_what_is_above_it(acme, world, role):
    api, browser, rank = acme.api_as(role), acme.browser(role), ["viewer", "rep", "admin"].index
    for method in METHODS:
        for route in API if method not in ("GET", "POST") else (*API, *PAGES):
            path = filled(route, world)
            response = api.call(method, path, {}) if route in API else browser.generic(method, path)
            only_reads = method == "POST" and route in PAGES and response.status_code in (200, 404)
            if response.status_code != 405 and not only_reads and "download" not in route:
                assert (response.status_code == 403) == (rank(role) < rank(needed_role(route, method))), (method, route)


def test_a_viewer_changes_nothing(acme, world, owner):
    browser, before = acme.browser("viewer"), database_of(owner)
    for route in PAGES:
        browser.post(filled(route, world), {"name": "x", "text": "x", "field": "first_name", "value": "x", "add": "x"})
    assert database_of(owner) == before


def test_every_page_renders_full_and_empty(acme, world, rival):
    full, empty = acme.browser("admin"), rival.browser("admin")
    for route in PAGES:
        assert full.get(filled(route, world)).status_code in (200, 302, 405), route
        assert "<" in route or empty.get(route).status_code in (200, 302, 405), route


def test_no_value_of_any_field_breaks_the_api(acme, world, visitor):
    schema = visitor.get("/api/schema/?format=json", headers={"Accept": "application/json"}).json()
    for template, operations in schema["paths"].items():
        if not template.startswith("/api/"):
            continue
        path = filled(re.sub(r"\{\w+\}", "<uuid:id>", template), world)
        for method in ("post", "patch"):
            content = operations.get(method, {}).get("requestBody", {}).get("content", {})
            if reference := content.get("application/json", {}).get("schema", {}).get("$ref"):
                names = schema["components"]["schemas"][reference.rpartition("/")[2]]["properties"]
                for value in ODD_VALUES:
                    singly = [{name: value} for name in names] if method == "patch" else []
                    for body in (dict.fromkeys(names, value), *singly):
                        assert acme.api.call(method.upper(), path, body).status_code < 500, (template, body)


def test_bad_requests_break_no_page(acme, world):
    browser = acme.browser("admin")
    for route in (*PAGES, "/login/", "/workspaces/", "/admin/", "/admin/login/"):
        path = filled(route, world)
        assert "NUL" in browser.get(path, {"q": "a\x00"}).text
        assert "NUL" in browser.post(path, {"name": "a\x00"}).text
        assert browser.get(path, {"cursor": "WzFd", "ordering": "x"}).status_code < 500
        assert browser.generic("POST", path, "x", "multipart/form-data").status_code == 400
        assert browser.generic("POST", path, "{", "application/json").status_code < 500
