"""Schemathesis against the OpenAPI schema: no request gets a 500, or an answer that the schema does not describe.

Generated requests get the real ids of a world. They are also sent a field at a time in a valid request of the table,
since a body that is random throughout seldom gets past validation.
"""

import json
import logging
import re
from urllib.parse import parse_qsl

import pytest
from hypothesis import Phase, given
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core import NOT_SET
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi import checks

from tests.guards.openapi import operations, resolved, rows_of
from tests.guards.worlds import AN_ID
from tests.support.cast import Api
from tests.support.depth import DEPTH, examples

pytestmark = pytest.mark.xdist_group("guards")

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
IS_DEEP = DEPTH > 1
PARTS = 16 if IS_DEEP else 4
PAGING = {"cursor", "page_size", "ordering"}
ODD_VALUES = [None, True, -1, 10**30, 1.5, "", "x" * 300, "'\"<{%", [], [None], [[1]], {}, {"a": {"b": []}}]
# For a generated id in a field, where the table's name for such an id is not the field's.
REAL_IDS = {"owner": "rep", "owner_user_id": "rep", "user": "rep", "user_ids": "rep", "assignee": "rep"}
REAL_IDS |= {"duplicate": "spare", "ids": "contact", "id": "step"}


def with_real_ids(value, ids, name=""):
    if isinstance(value, dict):
        return {key: with_real_ids(item, ids, key) for key, item in value.items()}
    if isinstance(value, list):
        return [with_real_ids(item, ids, name) for item in value]
    is_id = isinstance(value, str) and AN_ID.fullmatch(value.lower())
    return ids.get(REAL_IDS.get(name, name), value) if is_id else value


class Examination:
    def __init__(self, worlds, operation, log):
        self.worlds, self.operation, self.log, self.faults = worlds, operation, log, {}
        self.admin = worlds.ours.callers["admin"]
        self.ids = worlds.ours.ids_for(self.admin)
        self.row = rows_of(operation)[0]
        target, body = self.row.filled(self.ids)
        self.path, _, query = target.partition("?")
        self.valid = {
            "path_parameters": dict(
                zip(re.findall(r"\{(\w+)\}", operation.path), AN_ID.findall(self.path), strict=True)
            ),
            "query": dict(parse_qsl(query)),
            "body": NOT_SET if body is None or not operation.body else body,
            "media_type": operation.body[0].media_type if operation.body else None,
        }
        if self.valid["media_type"] == "multipart/form-data":
            self.valid["body"] = {"file": body.encode()}

    def check(self, case, key=None, then_work=False):
        response = case.call(headers={"Authorization": f"Bearer {key or self.admin.key}"})
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as group:
            for failure in group.exceptions:
                self.note(f"{response.status_code} {failure.title}: {failure.message}", case)
        if then_work and case.method != "GET" and response.status_code < 300:
            self.worlds.ours.run_workers()
        for record in self.log.records:
            if record.levelno >= logging.ERROR and record.exc_info:
                self.note(self.log.handler.format(record)[-900:], case)
        self.log.clear()
        self.worlds.snapshot.take_back()
        return response

    def note(self, fault, case):
        self.faults.setdefault(fault[:80], f"{self.operation.label}: {fault[:900]}\n  {case!r:.600}")

    def valid_but(self, **changes):
        return self.operation.Case(**self.valid | changes)

    def try_the_valid_request(self):
        if (response := self.check(self.valid_but())).status_code not in (*range(200, 300), self.row.status):
            self.note(f"The valid request is refused: {response.text}", self.row)
        if IS_DEEP:
            self.check(self.valid_but(), key=self.worlds.outsider.key)
            self.check(self.valid_but(), key=self.worlds.ours.callers["viewer"].key)
            self.check(self.valid_but(), key=self.worlds.stranger.key)

    def try_generated(self, case):
        case.path_parameters = self.valid["path_parameters"]
        case.query, case.body = with_real_ids(case.query, self.ids), with_real_ids(case.body, self.ids)
        self.check(case, then_work=IS_DEEP)
        for part in ("query", "body"):
            generated, valid = getattr(case, part), self.valid[part]
            if isinstance(generated, dict) and isinstance(valid, dict) and (valid or len(generated) > 1):
                for name in list(generated)[-3 if IS_DEEP else -1 :]:
                    self.check(self.valid_but(**{part: valid | {name: generated[name]}}))

    def fuzz(self):
        ids = self.valid["path_parameters"]

        @examples(4, phases=[Phase.generate])
        @given(st.one_of(self.operation.as_strategy(mode, path_parameters=ids) for mode in GenerationMode))
        def run(case):
            self.try_generated(case)

        run()

    def run(self):
        self.try_the_valid_request()
        # Every list pages by the same code, and a PUT runs the code of its PATCH.
        query = {each.name for each in self.operation.query} - (set() if IS_DEEP else PAGING)
        is_alias = (
            self.row.method == "PUT" and "patch" in self.operation.schema.raw_schema["paths"][self.operation.path]
        )
        if (self.operation.body or query) and not is_alias:
            self.fuzz()
        return list(self.faults.values())


@pytest.mark.timeout(240 * DEPTH)
@pytest.mark.parametrize("part", range(PARTS))
def test_every_answer_is_as_the_schema_says(worlds, caplog, part):
    faults = [fault for each in operations()[part::PARTS] for fault in Examination(worlds, each, caplog).run()]
    assert not faults, "\n\n".join(faults)


@pytest.mark.timeout(240 * DEPTH)
def test_no_odd_value_breaks_a_field(worlds, caplog):
    api, faults = Api(worlds.ours.callers["admin"].key), []
    for operation in operations():
        content = operation.definition.raw.get("requestBody", {}).get("content", {})
        if operation.method != "put" and (reference := content.get("application/json", {}).get("schema")):
            exam = Examination(worlds, operation, caplog)
            names = resolved(reference)["properties"]
            for value in ODD_VALUES:
                assert (
                    api.client.generic(
                        exam.row.method, exam.path, json.dumps(dict.fromkeys(names, value)), "application/json"
                    ).status_code
                    < 500
                ), exam.row
                for name in names if IS_DEEP else ():
                    exam.check(exam.valid_but(body=exam.valid["body"] | {name: value}))
            worlds.snapshot.take_back()
            faults += exam.faults.values()
    assert not faults, "\n\n".join(faults)
