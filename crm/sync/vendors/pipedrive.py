import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Any

import httpx2

from crm.sync.fields import Values
from crm.sync.oauth import Grant
from crm.sync.vendors.base import QUOTA_WAIT_SECONDS, NotFound, Rejected, Remote, Vendor, in_seconds, moment

PERSONS = "/api/v2/persons"
ORGANIZATIONS = "/api/v2/organizations"
LISTS = ("emails", "phones")
MARKETING = "marketing_status"
CUSTOM_KEY = re.compile("[0-9a-f]{40}")


def _primary(entries: list[dict[str, Any]] | None) -> dict[str, Any]:
    return next((each for each in entries or () if each.get("primary")), entries[0] if entries else {})


class Pipedrive(Vendor):
    host = "https://api.pipedrive.com"
    grant = Grant(
        "https://oauth.pipedrive.com/oauth/authorize",
        "https://oauth.pipedrive.com/oauth/token",
        uses_basic=True,
        instance_key="api_domain",
    )
    together = ("first_name", "last_name")
    default_map = {
        "email": "emails",
        "phone": "phones",
        "first_name": "first_name",
        "last_name": "last_name",
        "company_name": "org_id",
    }

    @cached_property
    def _organizations(self) -> dict[int, str | None]:
        return {}

    @property
    def _extras(self) -> dict[str, str]:
        return {"include_fields": MARKETING} if MARKETING in self.map.values() else {}

    def headers(self) -> dict[str, str]:
        is_oauth = self.credentials.get("refresh_token")
        return super().headers() if is_oauth else {"x-api-token": self.credentials["access_token"]}

    def check(self) -> None:
        self.call("GET", PERSONS, limit=1, **self._extras)

    def changes(self, stream: str, since: datetime) -> Iterator[list[Remote]]:
        query = {"updated_since": in_seconds(since), "sort_by": "update_time", "sort_direction": "asc", **self._extras}
        while True:
            answer = self.call("GET", PERSONS, limit=500, **query)
            yield [self._remote(person) for person in answer["data"] or ()]
            if not (cursor := (answer.get("additional_data") or {}).get("next_cursor")):
                return
            query["cursor"] = cursor

    def fetch(self, remote_id: str) -> Remote | None:
        if remote_id.isdecimal():
            with suppress(NotFound):
                return self._remote(self.call("GET", f"{PERSONS}/{remote_id}", **self._extras)["data"])
        return None

    def find(self, email: str) -> Remote | None:
        found = self._search(PERSONS, email, "email")
        return self.fetch(str(found)) if found else None

    def _search(self, path: str, term: str, field: str) -> int | None:
        items = self.call("GET", f"{path}/search", term=term, fields=field, exact_match="true")["data"]["items"]
        return items[0]["item"]["id"] if items else None

    def create(self, given: Values) -> Remote:
        body = {"name": given.get("email") or given.get("phone") or "Unknown"} | self._body(given, {})
        return self._remote(self.call("POST", PERSONS, body)["data"])

    def update(self, remote: Remote, given: Values) -> Remote:
        path = f"{PERSONS}/{remote.id}"
        # A list is written whole, so their further addresses must be sent back with it.
        stored = self.call("GET", path)["data"] if any(self.map[name] in LISTS for name in given) else {}
        body = self._body(given, stored)
        saved = self.call("PATCH", path, body)["data"]
        if MARKETING in body:  # A change that they forbid is passed over in silence, and only a GET shows the field.
            saved = self.call("GET", path, **self._extras)["data"]
            if saved.get(MARKETING) != body[MARKETING]:
                raise Rejected("Pipedrive did not take the opt-out. Set the marketing status there by hand.")
        return self._remote(saved)

    def _body(self, given: Values, stored: dict[str, Any]) -> dict[str, Any]:
        body: dict[str, Any] = {}
        for ours, value in given.items():
            name = self.map[ours]
            if name in LISTS:
                old = _primary(stored.get(name))
                others = [each for each in stored.get(name) or () if each is not old and each["value"] != value]
                main = [{"value": value, "primary": True, "label": old.get("label", "work")}] if value else []
                body[name] = main + others
            elif name == "org_id":
                body[name] = self._organization_named(value) if value else None
            elif name == MARKETING:
                body |= {name: "unsubscribed"} if value else {}
            elif CUSTOM_KEY.fullmatch(name):
                body.setdefault("custom_fields", {})[name] = value
            else:
                body[name] = value
        name = " ".join(filter(None, [body.pop("first_name", None), body.pop("last_name", None)]))
        return body | ({"name": name} if name else {})

    def _organization_named(self, name: str) -> int:
        known = next((key for key, each in self._organizations.items() if each == name), None)
        found = known or self._search(ORGANIZATIONS, name, "name")
        key = found or self.call("POST", ORGANIZATIONS, {"name": name})["data"]["id"]
        if not found:  # Their search may not show it yet.
            self._organizations[key] = name
        return key

    def _organization(self, key: int) -> str | None:
        if key not in self._organizations:
            try:
                self._organizations[key] = self.call("GET", f"{ORGANIZATIONS}/{key}")["data"]["name"]
            except NotFound:
                self._organizations[key] = None
        return self._organizations[key]

    def _remote(self, person: dict[str, Any]) -> Remote:
        given = {}
        for ours, name in self.map.items():
            value = ((person.get("custom_fields") or {}) if CUSTOM_KEY.fullmatch(name) else person).get(name)
            if name in LISTS:
                value = _primary(value).get("value")
            elif name == "org_id":
                value = value and self._organization(value)
            elif name == MARKETING:
                value = value == "unsubscribed"
            given[ours] = value
        changed_at = moment(person.get("update_time") or person["add_time"])
        return Remote(str(person["id"]), changed_at, given, is_deleted=bool(person.get("is_deleted")))

    def reason(self, body: Any) -> str:
        return str(body["error"])

    def wait_after(self, response: httpx2.Response) -> float | None:
        if response.status_code != 429:
            return None
        if response.headers.get("x-daily-ratelimit-token-remaining") == "0":
            return QUOTA_WAIT_SECONDS
        reset = response.headers.get("x-ratelimit-reset", "")
        return min(int(reset), 60) if reset.isdecimal() else 2

    def is_about_the_record(self, response: httpx2.Response) -> bool:
        return super().is_about_the_record(response) or (response.status_code, response.request.method) == (
            403,
            "PATCH",
        )
