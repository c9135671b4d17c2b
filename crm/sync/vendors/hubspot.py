from collections.abc import Iterator
from datetime import datetime
from typing import Any
from urllib.parse import quote

import httpx2

from crm.sync.fields import Values
from crm.sync.oauth import Grant
from crm.sync.vendors.base import QUOTA_WAIT_SECONDS, NotFound, Remote, Vendor, moment
from nukipa.core.outbound.http import retry_after_seconds

CONTACTS = "/crm/objects/2026-09/contacts"
MODIFIED = "lastmodifieddate"
LIFECYCLE = "lifecyclestage"
PAGE = 200
READ_ONLY = ("hs_email_optout", "hs_object_id", "createdate", MODIFIED)
STAGES_OUT = {"lead": "lead", "mql": "marketingqualifiedlead", "sql": "salesqualifiedlead", "customer": "customer"}
STAGES_IN = {theirs: ours for ours, theirs in STAGES_OUT.items()}
STAGES_IN |= {"subscriber": "lead", "opportunity": "sql", "evangelist": "customer"}


def _milliseconds(when: datetime) -> int:
    return round(when.timestamp() * 1000)


class HubSpot(Vendor):
    host = "https://api.hubapi.com"
    grant = Grant(
        "https://app.hubspot.com/oauth/authorize",
        "https://api.hubapi.com/oauth/2026-09/token",
        scope="oauth crm.objects.contacts.read crm.objects.contacts.write",
    )
    default_map = {
        "email": "email",
        "phone": "phone",
        "first_name": "firstname",
        "last_name": "lastname",
        "job_title": "jobtitle",
        "company_name": "company",
        "stage": LIFECYCLE,
        "email_opted_out": "hs_email_optout",
    }

    def check(self) -> None:
        self._search(MODIFIED, (MODIFIED, "GTE", 0), limit=1)

    def changes(self, stream: str, since: datetime) -> Iterator[list[Remote]]:
        """Each page is a new search: offsets end at 10,000, and shift when a record changes meanwhile."""
        start, has_more = _milliseconds(since), True
        while has_more:
            page, has_more = self._search(MODIFIED, (MODIFIED, "GTE", start))
            if not page:
                return
            yield page
            if (last := _milliseconds(page[-1].changed_at)) > start:
                start = last
            elif has_more:
                yield from self._all_at(start)
                start += 1

    def _all_at(self, instant: int) -> Iterator[list[Remote]]:
        last_id, has_more = "0", True
        while has_more:
            page, has_more = self._search("hs_object_id", (MODIFIED, "EQ", instant), ("hs_object_id", "GT", last_id))
            if not page or page[-1].id == last_id:
                return
            yield page
            last_id = page[-1].id

    def _search(self, order: str, *filters: tuple[str, str, Any], limit: int = PAGE) -> tuple[list[Remote], bool]:
        rules = [{"propertyName": name, "operator": test, "value": str(value)} for name, test, value in filters]
        body = {
            "filterGroups": [{"filters": rules}],
            "sorts": [{"propertyName": order, "direction": "ASCENDING"}],
            "properties": [*self.map.values(), MODIFIED],
            "limit": limit,
        }
        answer = self.call("POST", f"{CONTACTS}/search", body)
        return [self._remote(each) for each in answer["results"]], bool((answer.get("paging") or {}).get("next"))

    def fetch(self, remote_id: str) -> Remote | None:
        return self._get(remote_id)

    def find(self, email: str) -> Remote | None:
        return self._get(email, idProperty="email")  # Unlike a search, this does not lag behind writes.

    def _get(self, key: str, **query: str) -> Remote | None:
        wanted = ",".join([*self.map.values(), MODIFIED])
        try:
            return self._remote(self.call("GET", f"{CONTACTS}/{quote(key, safe='@')}", properties=wanted, **query))
        except NotFound:
            return None

    def create(self, given: Values) -> Remote:
        return self._remote(self.call("POST", CONTACTS, {"properties": self._properties(given)}))

    def update(self, remote: Remote, given: Values) -> Remote:
        path, order = f"{CONTACTS}/{remote.id}", list(STAGES_OUT)
        old, new = remote.values.get("stage"), given.get("stage")
        if self.map.get("stage") == LIFECYCLE and new and old in order and order.index(new) < order.index(old):
            self.call("PATCH", path, {"properties": {LIFECYCLE: ""}})  # It moves back only from blank.
        return self._remote(self.call("PATCH", path, {"properties": self._properties(given)}))

    def can_write(self, remote_id: str | None, name: str, value: Any) -> bool:
        return self.map[name] not in READ_ONLY and (self.map[name] != LIFECYCLE or value in STAGES_OUT)

    def _properties(self, given: Values) -> dict[str, str]:
        texts = {
            self.map[name]: "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
            for name, value in given.items()
        }
        return texts | ({LIFECYCLE: STAGES_OUT[texts[LIFECYCLE]]} if LIFECYCLE in texts else {})

    def _remote(self, record: dict[str, Any]) -> Remote:
        properties = record["properties"]
        if stage := properties.get(LIFECYCLE):
            properties[LIFECYCLE] = STAGES_IN.get(stage, stage)
        given = {ours: properties.get(theirs) for ours, theirs in self.map.items()}
        changed_at = moment(properties.get(MODIFIED) or record["updatedAt"])
        return Remote(str(record["id"]), changed_at, given, is_deleted=bool(record.get("archived")))

    def reason(self, body: Any) -> str:
        return str(body["message"])

    def wait_after(self, response: httpx2.Response) -> float | None:
        if response.status_code != 429:
            return None
        # Retry-After may be missing or in milliseconds, and no window but the day's is longer than 10 seconds.
        return QUOTA_WAIT_SECONDS if '"DAILY"' in response.text else min(retry_after_seconds(response) or 1, 10)
