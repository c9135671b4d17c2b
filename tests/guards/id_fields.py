"""Finds the fields that take an id, from what views read and what pages offer, so that the table cannot miss one."""

import re
from collections import defaultdict
from contextlib import contextmanager
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django.core.handlers.wsgi import WSGIRequest
from django.http import QueryDict
from django.urls import resolve

from tests.guards.table import TABLE
from tests.guards.worlds import AN_ID

LISTED = defaultdict(set)
for row in TABLE:
    LISTED[row.route] |= row.id_fields
# These hold an id only on some routes, where the pages give them away.
NOT_ALWAYS = {"value", "query"}
ID_NAMES = set().union(*LISTED.values()) - NOT_ALWAYS
# The guard of every page reads it, and the table tries it on one.
EVERYWHERE = {"in_workspace"}
STORED_AS = {"GET": "GET", "POST": "_post"}


@contextmanager
def noting_fields(*parts):
    """Yields a set that fills with the names that are looked up in those parts of a request: GET, POST."""
    names, requests = set(), []
    start = WSGIRequest.__init__

    def started(request, environ):
        requests.append(request)
        start(request, environ)

    def noting(look_up):
        def noted(self, name, *args, **kwargs):
            if name and any(self is vars(request).get(STORED_AS[part]) for request in requests for part in parts):
                names.add(name)
            return look_up(self, name, *args, **kwargs)

        return noted

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(WSGIRequest, "__init__", started)
        for method in ("__getitem__", "__contains__", "getlist"):
            patch.setattr(QueryDict, method, noting(getattr(QueryDict, method)))
        yield names


def unlisted(route, names):
    return {re.sub(r"^form-(\d+|__prefix__)-", "form-0-", name) for name in names} - LISTED[route] - EVERYWHERE


def named_like_ids(names):
    return {name for name in names if name in ID_NAMES or re.search("(_id|_ids|Id)$", name)}


class IdsOffered(HTMLParser):
    """The routes and names under which a page's links and forms would send an id."""

    def __init__(self, path, page):
        super().__init__()
        self.found, self._path, self._action, self._menu = set(), path, None, None
        self.feed(page)

    def _note(self, address, name, value):
        if name and AN_ID.fullmatch(value or ""):
            route = f"/{resolve(urlsplit(urljoin(self._path, address)).path).route}"
            self.found |= {(route, each) for each in unlisted(route, [name])}

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        addresses = [attrs[name] for name in ("hx-post", "hx-get", "formaction", "action", "href") if attrs.get(name)]
        for address in addresses:
            for name, value in parse_qsl(urlsplit(address).query):
                self._note(address, name, value)
        if tag == "form":
            self._action = next(iter(addresses), "")
        action = next(iter(addresses), self._action)
        if tag == "select":
            self._menu = (action, attrs.get("name"))
        elif tag == "option" and self._menu and self._menu[0] is not None:
            self._note(*self._menu, attrs.get("value"))
        elif tag in ("input", "button") and action is not None:
            self._note(action, attrs.get("name"), attrs.get("value"))

    def handle_endtag(self, tag):
        if tag == "form":
            self._action = None
        elif tag == "select":
            self._menu = None
