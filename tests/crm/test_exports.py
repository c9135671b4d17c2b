import json
from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from crm.contacts import selections
from nukipa.core.files import services as files
from nukipa.core.files.models import FileChunk
from nukipa.core.jobs.schedule import do_chores
from tests.support.database import run_workers
from tests.support.importing import by_email, run_import


def finished(api, asked):
    api.post(f"approvals/{asked['approval_id']}/approve/", expect=200)
    run_workers()
    return api.get(f"exports/{asked['id']}/")


def content_of(api, export):
    return api.call("GET", export["download_url"].partition("8000")[2]).getvalue()


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "json"])
def test_an_export_imports_again_unchanged(acme, api, rival, file_format, monkeypatch):
    monkeypatch.setattr(files, "CHUNK_BYTES", 500)
    monkeypatch.setattr(selections, "CHUNK", 2)
    rich = {
        **{"first_name": "=SUM(A1)", "last_name": "-Müller", "phone": "+493023125101", "job_title": "@home"},
        **{"company_name": "+Plus, Ltd", "tags": ["a, b", "c"], "stage": "mql", "timezone": "Europe/Berlin"},
        **{"status": "unqualified", "disqualified_reason": "No\nbudget", "utm_source": "ads", "is_test": True},
        **{"custom": {"n": 5, "text": "5", "Email": "x", "deep": {"a": [1]}}, "external_ids": {"hubspot": "007"}},
        **{"address": {"city": "Köln"}, "social_links": {"linkedin": "https://example.com/in/a"}},
    }
    api.contact(**rich, owner_user_id=str(acme.users["rep"].pk))
    api.contact("out@example.com", email_opted_out=True)
    api.post("contacts/", {"phone": "+12125550100"})
    run_workers()
    content, before = content_of(api, finished(api, api.post("exports/", {"format": file_format}, 202))), by_email(api)

    again = run_import(api, content)
    assert (again["unchanged"], again["warnings"], by_email(api)) == (3, [], before)
    run_import(rival.api, content)
    copy = by_email(rival.api)["ada@example.com"]
    assert copy["custom"].pop("owner") == "rep@acme.example"
    assert {name: copy[name] for name in rich} == rich
    assert by_email(rival.api)["out@example.com"]["email_opted_out"]


def test_it_holds_exactly_the_leads_that_were_shown(api):
    shown = api.contact(stage="mql")
    api.contact("other@example.com")
    asked = api.post("exports/", {"format": "json", "filters": {"stage": "mql", "q": "example"}}, 202)
    assert api.get(f"approvals/{asked['approval_id']}/")["count"] == 1
    api.contact("later@example.com", stage="mql")
    api.patch(f"contacts/{shown['id']}/", {"stage": "sql"})
    assert [each["email"] for each in json.loads(content_of(api, finished(api, asked)))] == ["ada@example.com"]
    assert "filters" in api.post("exports/", {"filters": {"stag": "mql"}}, 400)


def test_the_link_needs_the_right_login_and_ends_after_a_day(acme, api, visitor):
    rep = acme.api_as("rep")
    asked = rep.post("exports/", {}, 202)
    path, page = f"exports/{asked['id']}/download/", f"/exports/{asked['id']}/download/"
    run_workers()
    assert "pending approval" in rep.get(path, 410)["detail"]
    finished(api, asked)
    assert [each.call("GET", path).status_code for each in (rep, api, acme.api_as("rep"))] == [200, 200, 403]
    assert [each.get(page).status_code for each in (acme.browser("admin"), acme.browser("rep"), visitor)] == [
        200,
        403,
        302,
    ]
    with time_machine.travel(timezone.now() + timedelta(hours=24, seconds=1)):
        assert "expired" in rep.get(path, 410)["detail"]
        do_chores()
    assert not FileChunk.objects.exists()
