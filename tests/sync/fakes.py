"""The three CRMs on loopback, answering as their documentation says. Tests speak to them in our field names."""

import operator
import re
from datetime import datetime, timedelta
from itertools import count
from urllib.parse import unquote

from django.utils import timezone

from tests.support.fakes import FakeServer


class FakeCrm(FakeServer):
    def __init__(self):
        super().__init__()
        self.records, self.ids, self.writes = {}, count(101), []
        self.token, self.refresh_token, self.grants = "token", "refresh", []
        self.page_size, self.refused_value = 2, None

    def add(self, at=None, **fields):
        key = self.new_id()
        self.records[key] = {}
        self.edit(key, at, **fields)
        return key

    def new_id(self):
        return str(next(self.ids))

    def edit(self, key, at=None, **fields):
        self.store(key, {self.names.get(name, name): value for name, value in fields.items()}, at)

    def store(self, key, fields, at=None):
        self.records[key] |= fields | {"at": self.rounded(at or timezone.now())}

    def rounded(self, at):
        return at.replace(microsecond=0)

    def value(self, key, name):
        return self.records[key].get(self.names.get(name, name)) or None

    def remove(self, key):
        del self.records[key]

    def save(self, key, fields):
        """Returns the id, or None if the record is refused."""
        self.writes.append((key, fields))
        if self.refused_value and self.refused_value in str(fields):
            return None
        key = key or self.add()
        self.store(key, fields)
        return key

    def answer(self, request):
        if request.path == self.token_path:
            return self.grant(request)
        if (request.headers.get("x-api-token") or request.key) != self.token:
            return self.error(401, "INVALID_SESSION_ID")
        return self.serve(request, unquote(request.path))

    def grant(self, request):
        self.grants.append(request)
        if request.form.get("refresh_token") != self.refresh_token and request.form.get("code") != "good":
            return 400, {"error": "invalid_grant"}
        self.token, self.refresh_token = f"token{len(self.grants)}", f"refresh{len(self.grants)}"
        hosts = {"instance_url": "https://acme.crm.example", "api_domain": "https://acme.crm.example"}
        return 200, {"access_token": self.token, "refresh_token": self.refresh_token, **hosts}


class FakeHubSpot(FakeCrm):
    name, token_path = "hubspot", "/oauth/2026-09/token"
    names = {"first_name": "firstname", "last_name": "lastname", "company_name": "company", "job_title": "jobtitle"}
    out_of_quota = (429, {"message": "Daily limit", "category": "RATE_LIMITS", "policyName": "DAILY"})
    stages = ["", "subscriber", "lead", "marketingqualifiedlead", "salesqualifiedlead", "opportunity", "customer"]

    def __init__(self):
        super().__init__()
        self.merged = {}

    def rounded(self, at):
        return at.replace(microsecond=at.microsecond // 1000 * 1000)

    def error(self, status, message):
        return status, {"status": "error", "message": message, "category": "VALIDATION_ERROR"}

    def shown(self, key, wanted):
        record = self.records[key]
        at = record["at"].isoformat(timespec="milliseconds").replace("+00:00", "Z")
        properties = {name: record.get(name) for name in wanted} | {"lastmodifieddate": at}
        return {"id": key, "properties": properties, "updatedAt": at, "archived": False}

    def serve(self, request, path):
        key = path.removeprefix("/crm/objects/2026-09/contacts").strip("/")
        if key == "search":
            return self.search(request.json)
        if request.query.get("idProperty") == "email":
            key = next((each for each, record in self.records.items() if record.get("email") == key), "none")
        if (key := self.merged.get(key, key)) and key not in self.records:
            return self.error(404, "Object not found")
        if request.method == "GET":
            return 200, self.shown(key, request.query["properties"].split(","))
        given = request.json["properties"]
        if "hs_email_optout" in given:
            return self.error(400, "READ_ONLY_VALUE")
        old, new = self.records.get(key, {}).get("lifecyclestage", ""), given.get("lifecyclestage")
        if new and self.stages.index(new) < self.stages.index(old):
            del given["lifecyclestage"]
        saved = self.save(key, given)
        return (200 if key else 201, self.shown(saved, given)) if saved else self.error(400, "Not allowed here")

    def search(self, body):
        def number(key, name):
            return int(key) if name == "hs_object_id" else round(self.records[key]["at"].timestamp() * 1000)

        if int(body.get("after", 0)) + body["limit"] > 10_000 or body["limit"] > 200:
            return self.error(400, "Too far")
        keys, tests = list(self.records)[::-1], {"GTE": operator.ge, "GT": operator.gt, "EQ": operator.eq}
        for rule in body["filterGroups"][0]["filters"]:
            keys = [k for k in keys if tests[rule["operator"]](number(k, rule["propertyName"]), int(rule["value"]))]
        keys.sort(key=lambda key: number(key, body["sorts"][0]["propertyName"]))
        size = min(body["limit"], self.page_size)
        paging = {"paging": {"next": {"after": str(size)}}} if len(keys) > size else {}
        results = [self.shown(key, body["properties"]) for key in keys[:size]]
        return 200, {"total": len(keys), "results": results, **paging}


class FakeSalesforce(FakeCrm):
    name, token_path = "salesforce", "/services/oauth2/token"
    names = {"email": "Email", "phone": "Phone", "first_name": "FirstName", "last_name": "LastName"}
    names |= {"company_name": "Company", "job_title": "Title"}
    out_of_quota = (403, [{"message": "TotalRequests Limit exceeded.", "errorCode": "REQUEST_LIMIT_EXCEEDED"}])

    def __init__(self):
        super().__init__()
        self.prefix, self.cursors = "00Q", []

    def new_id(self):
        return f"{self.prefix}{next(self.ids):012}AAA"

    def add_contact(self, **fields):
        self.prefix = "003"
        key, self.prefix = self.add(**fields), "00Q"
        return key

    def remove(self, key):
        self.edit(key, IsDeleted=True)

    def error(self, status, code):
        return status, [{"message": "Not allowed here", "errorCode": code, "fields": []}]

    def serve(self, request, path):
        resource, *rest = path.split("/")[4:]
        if resource != "sobjects":
            return self.page(self.cursors[int(rest[0])]) if rest else self.query(resource, request.query["q"])
        key = rest[1] if rest[1:] else None
        if not key and not (request.json.get("LastName") and request.json.get("Company")):
            return self.error(400, "REQUIRED_FIELD_MISSING")
        if rest[0] == "Contact" and {"Company", "Account.Name"} & request.json.keys():
            return self.error(400, "INVALID_FIELD")
        if not (saved := self.save(key, request.json)):
            return self.error(400, "FIELD_CUSTOM_VALIDATION_EXCEPTION")
        return (204, b"") if key else (201, {"id": saved, "success": True, "errors": []})

    def query(self, resource, soql):
        columns, kind, rest = re.fullmatch(r"SELECT (.+) FROM (\w+) (.*)", soql).groups()
        columns = columns.split(", ")
        if kind == "Contact" and {"Company", "ConvertedContactId"} & set(columns):
            return self.error(400, "INVALID_FIELD")
        rows = [record | {"Id": key} for key, record in self.records.items() if (key[:3] == "00Q") == (kind == "Lead")]
        rows = [row for row in rows if resource == "queryAll" or not row.get("IsDeleted")]
        if since := re.search(r"SystemModstamp >= (\S+Z) ", rest):
            rows = [row for row in rows if row["at"] >= datetime.fromisoformat(since[1])]
        if equal := re.search(r"(\w+) = '((?:[^'\\]|\\.)*)'$", rest):
            wanted, length = re.sub(r"\\(.)", r"\1", equal[2]), 15 if equal[1] == "Id" else None
            rows = [row for row in rows if (row.get(equal[1]) or "")[:length] == wanted[:length]]
        elif not since and rest != "LIMIT 1":
            return self.error(400, "MALFORMED_QUERY")
        rows.sort(key=lambda row: (row["at"], row["Id"]))
        roots = [column.partition(".")[0] for column in columns]
        stamp = "%Y-%m-%dT%H:%M:%S.000+0000"
        return self.page(
            [{n: row.get(n) for n in roots} | {"SystemModstamp": row["at"].strftime(stamp)} for row in rows]
        )

    def page(self, rows):
        self.cursors.append(rest := rows[self.page_size :])
        more = {"nextRecordsUrl": f"/services/data/v62.0/query/{len(self.cursors) - 1}"} if rest else {}
        return 200, {"totalSize": len(rows), "done": not rest, "records": rows[: self.page_size], **more}


class FakePipedrive(FakeCrm):
    name, token_path, names = "pipedrive", "/oauth/token", {}
    out_of_quota = (429, {"success": False, "error": "Over limit"}, {"x-daily-ratelimit-token-remaining": "0"})

    def __init__(self):
        super().__init__()
        self.organizations = []

    def store(self, key, fields, at=None):
        fields = dict(fields)
        for name in {"email", "phone"} & fields.keys():
            fields[f"{name}s"] = [{"value": fields.pop(name), "primary": True, "label": "work"}]
        if "company_name" in fields:
            self.organizations.append(fields.pop("company_name"))
            fields["org_id"] = len(self.organizations)
        if "name" in fields:
            fields["first_name"], _, fields["last_name"] = fields.pop("name").partition(" ")
        super().store(key, fields, at)

    def value(self, key, name):
        record = self.records[key]
        if name == "company_name":
            return record.get("org_id") and self.organizations[record["org_id"] - 1]
        return (record.get(f"{name}s") or [{}])[0].get("value") or super().value(key, name)

    def error(self, status, message):
        return status, {"success": False, "error": message, "error_info": "See the documentation."}

    def shown(self, key):
        record = dict(self.records[key])
        return {"id": int(key), "update_time": f"{record.pop('at'):%Y-%m-%dT%H:%M:%SZ}", "is_deleted": False} | record

    def serve(self, request, path):
        resource, key = (*path.split("/")[3:], None)[:2]
        if key == "search":
            emails = {int(each): self.value(each, "email") for each in self.records}
            known = emails if resource == "persons" else dict(enumerate(self.organizations, 1))
            items = [{"item": {"id": each}} for each, value in known.items() if value == request.query["term"]]
            return 200, {"success": True, "data": {"items": items}}
        if resource == "organizations":
            self.organizations += [] if key else [request.json["name"]]
            number = int(key or len(self.organizations))
            return 200, {"success": True, "data": {"id": number, "name": self.organizations[number - 1]}}
        if key and key not in self.records:
            return self.error(404, "Person not found")
        if request.method == "GET":
            return (200, {"success": True, "data": self.shown(key)}) if key else self.listing(request.query)
        if not key and not request.json.get("name"):
            return self.error(400, "Name is required")
        saved = self.save(key, request.json)
        return (200, {"success": True, "data": self.shown(saved)}) if saved else self.error(400, "Not allowed here")

    def listing(self, query):
        since = datetime.fromisoformat(query.get("updated_since", "1970-01-01T00:00:00Z"))
        after = query.get("cursor", "")
        marks = sorted(f"{record['at']} {key}" for key, record in self.records.items() if record["at"] >= since)
        marks = [mark for mark in marks if mark > after]
        cursor = marks[self.page_size - 1] if len(marks) > self.page_size else None
        data = [self.shown(mark.split()[-1]) for mark in marks[: self.page_size]]
        return 200, {"success": True, "data": data, "additional_data": {"next_cursor": cursor}}


def ago(**length):
    return timezone.now() - timedelta(**length)
