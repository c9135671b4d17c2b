import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import httpx2

from crm.sync.fields import Values
from crm.sync.oauth import Grant, Unavailable
from crm.sync.vendors.base import QUOTA_WAIT_SECONDS, Remote, Vendor, in_seconds, moment

API = "/services/data/v62.0"
# A lead must have a last name and a company. This is what Salesforce's own web forms put there.
UNKNOWN = "[not provided]"
REQUIRED = ("LastName", "Company")
LEADS_ONLY = ("Status", "Rating", "Industry", "Website", "NumberOfEmployees", "AnnualRevenue")
ON_CONTACTS = {"Company": "Account.Name"} | {
    part: f"Mailing{part}" for part in ("Street", "City", "State", "PostalCode", "Country")
}


def _kind(remote_id: str | None) -> str:
    return "Contact" if remote_id and remote_id.startswith("003") else "Lead"


def _quoted(text: str) -> str:
    return "'" + re.sub(r"(['\\])", r"\\\1", text) + "'"


class Salesforce(Vendor):
    host = "https://login.salesforce.com"
    grant = Grant(
        "https://login.salesforce.com/services/oauth2/authorize",
        "https://login.salesforce.com/services/oauth2/token",
        scope="api refresh_token",
        instance_key="instance_url",
        needs_instance=True,
    )
    # Leads first, so that a converted one has handed its link on before its contact is read.
    streams = ("Lead", "Contact")
    default_map = {
        "email": "Email",
        "phone": "Phone",
        "first_name": "FirstName",
        "last_name": "LastName",
        "job_title": "Title",
        "company_name": "Company",
        "email_opted_out": "HasOptedOutOfEmail",
        "do_not_contact": "DoNotCall",
    }

    def _columns(self, kind: str) -> dict[str, str]:
        """A name in the map may start with `Lead.` or `Contact.`, for a field that only one of them has."""
        columns: dict[str, str] = {}
        for ours, theirs in self.map.items():
            only, _, rest = theirs.partition(".")
            if only in self.streams and rest:
                columns |= {ours: rest} if only == kind else {}
            elif kind == "Lead":
                columns[ours] = theirs
            elif theirs not in LEADS_ONLY:
                columns[ours] = ON_CONTACTS.get(theirs, theirs)
        return columns

    def _query(self, kind: str, rest: str, resource: str = "queryAll") -> Iterator[list[Remote]]:
        own = ["Id", "SystemModstamp", "IsDeleted", "MasterRecordId"]
        own += ["ConvertedContactId"] if kind == "Lead" else []
        columns = ", ".join(dict.fromkeys([*own, *self._columns(kind).values()]))
        answer = self.call("GET", f"{API}/{resource}", q=f"SELECT {columns} FROM {kind} {rest}")
        while True:
            yield [self._remote(kind, record) for record in answer["records"]]
            if answer["done"]:
                return
            if not answer["nextRecordsUrl"].startswith("/services/data/"):
                raise Unavailable("Salesforce named a next page outside its API.")
            answer = self.call("GET", answer["nextRecordsUrl"])

    def headers(self) -> dict[str, str]:
        """Or each write would run their assignment rules, and could hand the lead to another owner."""
        return super().headers() | {"Sforce-Auto-Assign": "FALSE"}

    def check(self) -> None:
        for kind in self.streams:
            next(self._query(kind, "LIMIT 1", "query"))

    def changes(self, stream: str, since: datetime) -> Iterator[list[Remote]]:
        return self._query(stream, f"WHERE SystemModstamp >= {in_seconds(since)} ORDER BY SystemModstamp, Id")

    def fetch(self, remote_id: str) -> Remote | None:
        if not re.fullmatch(r"[A-Za-z0-9]{15}([A-Za-z0-9]{3})?", remote_id):
            return None
        return next(iter(next(self._query(_kind(remote_id), f"WHERE Id = {_quoted(remote_id)}"))), None)

    def find(self, email: str) -> Remote | None:
        for kind in ("Contact", "Lead"):
            for remote in next(self._query(kind, f"WHERE Email = {_quoted(email)}", "query")):
                if not remote.moved_to:
                    return remote
        return None

    def create(self, given: Values) -> Remote:
        body = dict.fromkeys(REQUIRED, UNKNOWN) | self._body("Lead", given)
        return self._written(self.call("POST", f"{API}/sobjects/Lead", body)["id"])

    def update(self, remote: Remote, given: Values) -> Remote:
        kind = _kind(remote.id)
        self.call("PATCH", f"{API}/sobjects/{kind}/{remote.id}", self._body(kind, given))
        return self._written(remote.id)

    def _written(self, remote_id: str) -> Remote:
        if (remote := self.fetch(remote_id)) is None:
            raise Unavailable("Salesforce does not show a record that it has just saved.")
        return remote

    def _body(self, kind: str, given: Values) -> dict[str, Any]:
        columns = self._columns(kind)
        return {
            columns[name]: value or UNKNOWN if columns[name] in REQUIRED else value for name, value in given.items()
        }

    def can_write(self, remote_id: str | None, name: str, value: Any) -> bool:
        return "." not in self._columns(_kind(remote_id)).get(name, ".")

    def spellings(self, remote_id: str) -> list[str]:
        return [remote_id, remote_id[:15]]  # Reports leave out the last three characters.

    def _remote(self, kind: str, record: dict[str, Any]) -> Remote:
        given = {}
        for ours, column in self._columns(kind).items():
            value: Any = record
            for step in column.lower().split("."):
                value = {key.lower(): each for key, each in value.items()}.get(step) if value else None
            given[ours] = None if value == UNKNOWN else value
        successor = record.get("ConvertedContactId") or record.get("MasterRecordId")
        return Remote(record["Id"], moment(record["SystemModstamp"]), given, bool(record.get("IsDeleted")), successor)

    def reason(self, body: Any) -> str:
        return " ".join(f"{error['errorCode']}: {error['message']}" for error in body)

    def wait_after(self, response: httpx2.Response) -> float | None:
        if response.status_code == 403 and "REQUEST_LIMIT_EXCEEDED" in response.text:
            return 30 if "Concurrent" in response.text else QUOTA_WAIT_SECONDS
        if response.status_code == 400 and "UNABLE_TO_LOCK_ROW" in response.text:
            return 1
        return super().wait_after(response)

    def is_about_the_record(self, response: httpx2.Response) -> bool:
        return super().is_about_the_record(response) or "INSUFFICIENT_ACCESS" in response.text
