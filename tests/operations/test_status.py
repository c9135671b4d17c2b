from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from nukipa.core import work
from nukipa.core.events.models import Event
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.services import kinds
from nukipa.core.notifications.services import notify
from nukipa.runtime import presence
from nukipa.status import lag
from nukipa.status.job_kinds import KINDS
from nurture.conversations.models import Timer
from nurture.messaging.models import Message
from tests.support.database import run_workers
from tests.support.outreach import enroll, make_sequence, subjects


@pytest.fixture
def all_running(db):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(presence, "GONE_AFTER_SECONDS", 3600)
        for role in presence.ROLES:
            presence.show(role)


def due(api):
    return {each["name"]: each["due"] for each in api.get("status/")["queues"] if each["due"]}


def test_every_kind_of_job_and_source_of_work_is_described(acme):
    assert {name for name, kind in kinds.items() if not kind.handler.__module__.startswith("test")} <= set(KINDS)
    assert set(KINDS) <= set(kinds)
    sources = [queue for queue, found in work._sources.items() for _ in found]
    assert sorted(each.queue for each in lag.measure()) == sorted(sources)


def test_a_quiet_workspace_says_so(acme, api, all_running):
    page = acme.browser("admin").get("/settings/status/").text
    assert "keeping up" in page
    assert "None has failed" in page
    assert api.get("status/")["is_keeping_up"]
    acme.api_as("rep").get("status/", 403)


def test_lag_shows_while_the_workers_stand_still(acme, api, rival, all_running):
    ada = api.contact()
    enroll(api, ada, make_sequence(api))
    message = api.post("messages/", {"contact": ada["id"], "channel": "email", "subject": "Hi", "body": "Hi"})
    Message.objects.filter(pk=message["id"]).update(status="unknown")
    Timer.objects.create(contact_id=ada["id"], kind="follow_up", due_at=timezone.now())
    api.post(f"contacts/{ada['id']}/classify/", expect=202)
    with time_machine.travel(timezone.now() + timedelta(minutes=3)):
        status = api.get("status/")
        assert (status["overdue_timers"], status["uncertain_sends"], status["is_keeping_up"]) == (1, 1, False)
        assert {each["name"] for each in status["queues"] if each["is_late"]} == {"events", "timers", "sequence_steps"}
        assert due(api)["outside_jobs"] == 1
        assert "Some work is late" in acme.browser("admin").get("/settings/status/").text
        assert due(rival.api) == {}
        run_workers()
        assert due(api) == {}


def test_a_backlog_is_counted_only_so_far_and_costs_no_more_queries(acme, api):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            api.get("status/")
        return len(captured)

    api.get("status/")
    when_empty, broken = queries(), {"name": "x", "caused_by": {}, "due_at": timezone.now(), "attempts": 1}
    Event.objects.bulk_create(Event(**broken) for _ in range(1200))
    assert (due(api), api.get("status/")["failing_events"], queries()) == ({"events": 1000}, 1000, when_empty)
    assert "1,000+" in acme.browser("admin").get("/settings/status/").text


def test_a_missing_worker_and_a_silent_broker_are_named(acme, api, configure, tmp_path):
    presence.show("beat")
    presence.show("quick worker")
    assert api.get("status/")["missing_processes"] == ["outside worker", "bulk worker"]
    admin = acme.browser("admin")
    configure(REDIS_URL=f"unix://{tmp_path}/nothing.sock")
    assert "The broker does not answer" in admin.get("/settings/status/").text


def test_a_failed_job_shows_its_reason_and_gets_all_its_attempts_again(acme, api, system_mail, clock):
    def use_up_attempts():
        system_mail.script += ["451 Not now"] * 6
        for _ in range(6):
            clock(minutes=5)

    api.patch(f"members/{acme.users['rep'].pk}/", {"notifies_by_email": True})
    notify([acme.users["rep"].pk], "Look at this")
    job_id = api.list("jobs/")[0]["id"]
    api.post(f"jobs/{job_id}/retry/", expect=409)
    use_up_attempts()
    (failed,) = api.get("status/")["failed_jobs"]
    assert (failed["id"], failed["can_be_retried"]) == (job_id, True)
    assert "did not take the message. Gave up after 6" in acme.browser("admin").get("/settings/status/").text

    acme.api_as("rep").post(f"jobs/{job_id}/retry/", expect=403)
    assert api.post(f"jobs/{job_id}/retry/", expect=202) == {"job_id": job_id}
    use_up_attempts()
    assert api.get(f"jobs/{job_id}/")["attempts"] == 12

    assert acme.browser("admin").htmx(f"/settings/status/jobs/{job_id}/retry/").status_code == 204
    run_workers()
    assert (subjects(system_mail), api.get("status/")["failed_jobs"]) == (["Look at this"], [])
    assert api.list("audit-log/")[0]["action"] == "job.retried"


@pytest.mark.parametrize("kind", ["import", "privacy_erasure", "send_approved_draft", "of_another_release"])
def test_a_job_that_is_not_safe_to_repeat_says_what_to_do_instead(api, kind):
    job = Job.objects.create(kind=kind, queue="bulk", status="failed", error="Broke", requested_by={})
    (failed,) = api.get("status/")["failed_jobs"]
    assert not failed["can_be_retried"]
    assert failed["instead"] in api.post(f"jobs/{job.pk}/retry/", expect=409)["detail"]
