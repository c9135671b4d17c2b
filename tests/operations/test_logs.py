import io
import json
import logging

import pytest

from crm.contacts.api import ContactViewSet
from nukipa.celery import drain
from nukipa.core import logs, work
from nukipa.core.jobs.services import enqueue
from tests.support.database import run_workers


@pytest.fixture
def logged(caplog):
    """Gives all that has been logged since the last call, with Nukipa's level at INFO."""
    handler = logging.StreamHandler(stream := io.StringIO())
    handler.setFormatter(logs.Json())
    caplog.set_level(logging.INFO, "nukipa")
    logging.getLogger().addHandler(handler)

    def lines():
        text = stream.getvalue()
        stream.truncate(stream.seek(0))
        assert "ada@" not in text
        return [json.loads(line) for line in text.splitlines()]

    yield lines
    logging.getLogger().removeHandler(handler)


def test_a_request_is_logged_by_its_route(acme, api, visitor, logged):
    ada = api.contact()
    logged()
    response = api.call("GET", f"contacts/{ada['id']}/?q=ada@example.com")
    (line,) = logged()
    assert line.pop("time").endswith("+00:00")
    assert line.pop("message").endswith(f"200 after {line.pop('duration_ms')} ms")
    assert line == {
        "level": "INFO",
        "logger": "nukipa.requests",
        "role": logs.role,
        "workspace_id": str(acme.workspace.pk),
        "request_id": response["X-Request-Id"],
        "method": "GET",
        "route": "/api/v1/contacts/<uuid:pk>/",
        "status": 200,
    }
    acme.browser().get("/leads/?q=ada@example.com")
    visitor.generic("ada@", "/ada@example.com/")
    member, stranger = logged()
    assert (member["route"], member["workspace_id"]) == ("/leads/", str(acme.workspace.pk))
    assert (stranger["route"], stranger["status"]) == ("(no route)", 404)


def test_a_job_is_logged_with_its_ids(acme, api, logged):
    job_id = str(enqueue("housekeeping", acme.actor("admin")).pk)
    logged()
    run_workers()
    (line,) = logged()
    assert (line["job_id"], line["workspace_id"]) == (job_id, str(acme.workspace.pk))
    assert (line["kind"], line["status"]) == ("housekeeping", "succeeded")


def test_an_error_is_one_line_with_no_path_and_no_value(api, logged, monkeypatch):
    def break_on(*arguments, **options):
        raise ValueError(ada["email"])

    ada = api.contact()
    monkeypatch.setattr(ContactViewSet, "retrieve", break_on)
    monkeypatch.setattr(work, "drain", break_on)
    api.client.raise_request_exception = False
    request_id = api.call("GET", f"contacts/{ada['id']}/")["X-Request-Id"]
    drain.apply(["quick"])
    request, task = [line for line in logged() if line["level"] == "ERROR"]
    assert request["request_id"] == request_id
    assert ada["id"] not in json.dumps(request)
    for line in (request, task):
        assert line["error"].startswith("Traceback")
        assert line["error"].endswith("ValueError")


def test_the_plain_form_has_the_same_ids():
    with logs.about(job_id=7):
        line = logs.Plain().format(logging.makeLogRecord({"name": "crm", "levelname": "INFO", "msg": "Done"}))
    assert line.endswith(f"INFO [{logs.role}] crm: Done job_id=7")
