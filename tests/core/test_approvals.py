from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from nukipa.core.approvals.services import approve
from nukipa.core.errors import Forbidden
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.schedule import do_chores
from nukipa.core.notifications.models import Notification
from tests.support.cast import Api
from tests.support.database import at_once, run_workers


@pytest.fixture
def asked(acme, api):
    api.contact()
    acme.browser("rep").post("/exports/new/", {"format": "csv"})
    return f"approvals/{api.list('approvals/?status=pending')[0]['id']}/"


def decisions(api):
    return [entry["action"] for entry in reversed(api.list("audit-log/")) if entry["action"].startswith("approval")]


def test_a_request_says_who_what_and_how_many_and_waits(acme, api, asked):
    run_workers()
    request = api.get(asked)
    assert (request["requested_by"]["name"], request["summary"], request["count"]) == ("Rep", "Export 1 lead as CSV", 1)
    assert not Job.objects.exists()
    assert [each.user_id for each in Notification.objects.all()] == [acme.users["admin"].pk]


def test_racing_decisions_run_it_once(api, asked):
    responses = at_once(*[lambda: Api(api.key).call("POST", f"{asked}approve/")] * 4)
    assert sorted(response.status_code for response in responses) == [200, 409, 409, 409]
    assert (Job.objects.count(), decisions(api)) == (1, ["approval.requested", "approval.approved"])
    api.post(f"{asked}reject/", expect=409)


def test_a_rejection_is_final_and_reaches_the_one_who_asked(acme, api, asked):
    assert api.post(f"{asked}reject/", {"reason": "Too many"}, 200)["reason"] == "Too many"
    api.post(f"{asked}approve/", expect=409)
    assert Notification.objects.get(user=acme.users["rep"]).text.startswith("Rejected")
    assert not Job.objects.exists()


def test_it_expires_whether_or_not_the_sweep_has_come(api, asked):
    with time_machine.travel(timezone.now() + timedelta(days=7, seconds=1)):
        assert "expired" in api.post(f"{asked}approve/", expect=409)["detail"]
        assert [len(api.list(f"approvals/?status={status}")) for status in ("pending", "expired")] == [0, 1]
        do_chores()
    assert decisions(api) == ["approval.requested", "approval.expired"]


def test_an_agent_never_approves_even_for_an_admin(acme, api, asked):
    with pytest.raises(Forbidden, match="agent"):
        approve(acme.actor("admin").as_agent("chat", "model"), api.get(asked)["id"])


def test_recalculating_scores_waits_for_approval(api):
    contact = api.contact()
    run_workers()
    api.patch("scoring/", {"thresholds": {"WARM": 5}})
    approval_id = api.post("scoring/recalculate/", {}, 202)["approval_id"]
    run_workers()
    assert api.fresh(contact)["score_tier"] == "COLD"
    api.post(f"approvals/{approval_id}/approve/", expect=200)
    run_workers()
    assert api.fresh(contact)["score_tier"] == "WARM"
