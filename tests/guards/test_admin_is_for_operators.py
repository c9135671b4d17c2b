"""The Django admin needs no lines in the table: all of it is for operators, in the workspace that they chose."""

import re

import pytest
from django.contrib import admin
from django.db.models import UUIDField

from nukipa.core.tenancy.models import TenantModel
from tests.guards.rows import Row
from tests.guards.sending import send
from tests.guards.worlds import traces_of
from tests.support.processes import PASSWORD
from tests.support.world import all_routes

pytestmark = pytest.mark.xdist_group("guards")


def ask(caller, method, path, body=None):
    return send(Row("operator", method, path), caller, path, body)


def test_nobody_else_gets_in(worlds):
    routes = [route for route, _ in all_routes() if route.startswith("/admin/") and route != "/admin/login/"]
    ids = {"content_type_id": "1", "app_label": "contacts"}
    others = [worlds.outsider, worlds.stranger, *worlds.ours.callers.values()]
    for number, route in enumerate(routes):
        path = re.sub(
            r"\(\?P<(\w+)>.*?\)|<\w+:(\w+)>", lambda m: ids.get(m[1] or m[2], worlds.ours.ids["contact"]), route
        )
        path = path.replace("^", "").replace("$", "")
        # Each model has six routes, and so meets all five callers. The lead's, and the site's own, meet each of them.
        is_common = not re.match(r"/admin/(?!contacts/contact/)\w+/\w+/", route)
        for caller in others if is_common else [others[number % len(others)]]:
            for method in ("GET", "POST"):
                answer = ask(caller, method, path, {"post": "yes"})
                assert answer.status == 302, (caller.name, method, path)
                assert answer.location.startswith("/admin/login/") or path == "/admin/logout/", (caller.name, path)
    assert not worlds.snapshot.take_back()


def test_only_an_operator_can_sign_in(worlds):
    for user, status in (("admin@acme.example", 200), ("operator@example.com", 302)):
        assert ask(worlds.outsider, "POST", "/admin/login/", {"username": user, "password": PASSWORD}).status == status


def test_an_operator_reaches_no_row_of_a_workspace_that_is_not_chosen(worlds):
    for model, model_admin in admin.site._registry.items():
        # An editable link to another row would be a field with an id, and would need a probe of its own.
        for field in map(model._meta.get_field, getattr(model_admin, "editable", ())):
            assert not field.is_relation and not isinstance(field, UUIDField), field
        with worlds.theirs.team.scope():
            theirs = model.objects.first() if issubclass(model, TenantModel) else None
        if theirs is None:
            continue
        base = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        probes = [("GET", f"{theirs.pk}/change/", {}), ("POST", f"{theirs.pk}/delete/", {"post": "yes"})]
        if hasattr(model_admin, "delete"):
            probes += [("POST", "", {"action": "delete_selected", "_selected_action": theirs.pk, "post": "yes"})]
        for method, end, body in probes:
            answer = ask(worlds.operator, method, base + end, body)
            assert answer.status in (302, 403), (base, end)
            assert not traces_of(worlds.theirs, answer.text, but=[str(theirs.pk)]), (base, end)
    assert not worlds.snapshot.take_back()
