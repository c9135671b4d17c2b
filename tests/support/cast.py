"""The standing cast: the team `acme`, inside whose workspace a test's own queries run, and its `rival`."""

import json
from functools import cache

import pytest
from django.template import Template
from django.test import Client
from django.test.client import ClientHandler
from django.test.utils import instrumented_test_render

from nukipa.core.accounts.models import User
from nukipa.core.actors import Actor
from nukipa.core.events.models import Event
from nukipa.core.keys.services import create_key
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.members import add_member
from nukipa.core.workspaces.services import create_workspace
from tests.support.processes import PASSWORD


@cache
def shared_handler(enforce_csrf_checks):
    """Loading the middleware lists every static file, which costs more than most requests."""
    return ClientHandler(enforce_csrf_checks)


class Browser(Client):
    def __init__(self, enforce_csrf_checks=False, **options):
        super().__init__(enforce_csrf_checks, **options)
        self.handler = shared_handler(enforce_csrf_checks)

    def request(self, **request):
        with workspace_scope(None):  # The code under test must find its workspace itself.
            return super().request(**request)

    def htmx(self, path, **fields):
        return self.post(path, fields, headers={"HX-Request": "true"})


class Api:
    def __init__(self, key):
        self.key = key
        self.client = Browser(headers={"Authorization": f"Bearer {key}"})

    def call(self, method, path, body=None, expect=None, **options):
        options.setdefault("content_type", "application/json")
        data = body if isinstance(body, str | bytes) else "" if body is None else json.dumps(body)
        response = self.client.generic(method, path if "/api/" in path else f"/api/v1/{path}", data, **options)
        if expect is None:
            return response
        assert response.status_code == expect, response.content
        return response.json() if response.content else None

    def get(self, path, expect=200):
        return self.call("GET", path, None, expect)

    def post(self, path, body=None, expect=201, **options):
        return self.call("POST", path, body, expect, **options)

    def patch(self, path, body, expect=200):
        return self.call("PATCH", path, body, expect)

    def delete(self, path, expect=204):
        return self.call("DELETE", path, None, expect)

    def list(self, path):
        page = self.get(path)
        return page["results"] + (self.list(page["next"]) if page["next"] else [])

    def contact(self, email="ada@example.com", **fields):
        return self.post("contacts/", {"email": email, **fields})

    def fresh(self, contact):
        return self.get(f"contacts/{contact['id']}/")

    def timeline(self, contact, kind=None):
        activities = self.list(f"contacts/{contact['id']}/activities/")
        return [activity for activity in activities if kind in (None, activity["kind"])]


class Team:
    def __init__(self, slug):
        self.workspace = create_workspace(slug=slug, admin=None)
        self.users = {}
        for role in ("admin", "rep", "viewer"):
            self.users[role] = self.hire(role, role)
        self.api = self.api_as("admin")

    def hire(self, name, role="rep"):
        user = User.objects.create_user(f"{name}@{self.workspace.slug}.example", PASSWORD, name=name.capitalize())
        with self.scope():
            add_member(user, role)
        return user

    def scope(self):
        return workspace_scope(self.workspace.pk)

    def actor(self, role="rep"):
        return Actor.user(self.users[role].pk, role)

    def api_as(self, role):
        with self.scope():
            return Api(create_key(Actor.system("test"), {"name": f"{role} key", "role": role})[1])

    def browser(self, role="rep"):
        return signed_in(self.users[role])


def signed_in(user):
    browser = Browser()
    browser.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return browser


def published(name):
    return [event.payload for event in Event.objects.filter(name=name).order_by("id")]


@pytest.fixture
def acme(db):
    team = Team("acme")
    with team.scope():
        yield team


@pytest.fixture
def rival(db):
    return Team("rival")


@pytest.fixture
def api(acme):
    return acme.api


@pytest.fixture
def visitor(db):
    return Browser()


@pytest.fixture
def contexts(monkeypatch):
    """Gives each page's response its `context`."""
    monkeypatch.setattr(Template, "_render", instrumented_test_render)
