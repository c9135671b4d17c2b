import pytest

from tests.guards.table import DASHBOARD

pytestmark = pytest.mark.xdist_group("guards")

PAGES = {row.route: row for row in reversed(DASHBOARD) if row.role != "operator"}


def test_every_page_renders_in_an_empty_workspace(acme):
    browser = acme.browser("admin")
    for route in PAGES:
        assert "<" in route or browser.get(route).status_code in (200, 302, 405), route


def test_bad_requests_break_no_page(worlds):
    ours = worlds.ours
    browser, ids = ours.team.browser("admin"), ours.ids_for(ours.callers["admin"])
    for path in (
        *(row.filled(ids)[0].partition("?")[0] for row in PAGES.values()),
        "/login/",
        "/admin/",
        "/admin/login/",
    ):
        assert "NUL" in browser.get(path, {"q": "a\x00"}).text
        assert "NUL" in browser.post(path, {"name": "a\x00"}).text
        assert browser.get(path, {"cursor": "WzFd", "ordering": "x"}).status_code < 500
        assert browser.generic("POST", path, "x", "multipart/form-data").status_code == 400
        assert browser.generic("POST", path, "{", "application/json").status_code < 500
        worlds.snapshot.take_back()
