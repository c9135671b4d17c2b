from datetime import timedelta

import pytest
import time_machine
from django.db import transaction
from django.utils import timezone

from nukipa.core import work
from nukipa.core.actors import Actor
from nukipa.core.events import services as events
from nukipa.core.events.models import Event
from nukipa.core.jobs import runner, schedule
from nukipa.core.jobs import services as jobs
from nukipa.core.jobs.models import Job
from nukipa.core.notifications.models import Notification
from tests.support.database import at_once, run_workers

SYSTEM = Actor.system("test")


def later_by(**delta):
    return time_machine.travel(timezone.now() + timedelta(**delta))


@pytest.fixture
def subscribe(monkeypatch):
    monkeypatch.setitem(events._later, "test.happened", {})
    return lambda key, reaction: events.later(key, "test.happened")(reaction)


@pytest.fixture
def job_kind(monkeypatch):
    monkeypatch.setitem(jobs.kinds, "test", None)
    return jobs.job_kind("test", work.Queue.OUTSIDE, most_attempts=3)


@transaction.atomic
def happen(**payload):
    events.publish("test.happened", payload, actor=SYSTEM)


def test_racing_workers_react_to_each_event_once(acme, subscribe):
    seen = []
    subscribe("count", lambda event: seen.append(event.payload["n"]))
    for n in range(40):
        happen(n=n)
    assert at_once(*[run_workers] * 4) == [None] * 4
    assert sorted(seen) == list(range(40))


def test_a_failing_reaction_is_undone_and_retried_alone(acme, subscribe):
    calls = []

    def flaky(event):
        calls.append("flaky")
        Notification.objects.create(user=acme.users["rep"], text="x")
        assert calls.count("flaky") > 1

    subscribe("flaky", flaky)
    subscribe("steady", lambda event: calls.append("steady"))
    happen()
    run_workers()
    assert not Notification.objects.exists()
    with later_by(minutes=1):
        run_workers()
    assert (calls, Notification.objects.count()) == (["flaky", "steady", "flaky"], 1)


def test_one_workspaces_backlog_does_not_starve_another(acme, rival, job_kind):
    order = []
    job_kind(lambda run: order.append(run.job.workspace_id))
    for _ in range(20):
        jobs.enqueue("test", SYSTEM)
    with rival.scope():
        jobs.enqueue("test", SYSTEM)
    run_workers()
    assert len(order) == 21
    assert rival.workspace.pk in order[:2]


def test_a_dead_workers_job_is_taken_over_and_its_late_writes_are_refused(acme, job_kind):
    def handler(run):
        with run.last_batch():
            Notification.objects.create(user=acme.users["rep"], text=f"attempt {run.job.attempts}")

    job_kind(handler)
    jobs.enqueue("test", SYSTEM)
    stalled = runner.Run(runner._claim(work.Queue.OUTSIDE))
    run_workers()
    assert not Notification.objects.exists()
    with later_by(minutes=1):
        run_workers()
    with pytest.raises(runner.Superseded):
        handler(stalled)
    assert [each.text for each in Notification.objects.all()] == ["attempt 2"]


def test_a_job_that_keeps_breaking_fails_in_the_end(acme, job_kind):
    job_kind(lambda run: 1 / 0)
    jobs.enqueue("test", SYSTEM)
    for hours in range(5):
        with later_by(hours=hours):
            run_workers()
    job = Job.objects.get()
    assert (job.status, job.attempts) == ("failed", 3)
    assert "ZeroDivisionError" in job.error


def test_a_batched_job_resumes_where_it_stopped(acme, job_kind):
    rows = [Notification.objects.create(user=acme.users["rep"], text="x").pk for _ in range(5)]
    done = []

    def take(ids):
        done.extend(ids)
        if len(done) == 2:
            work.stopping.set()

    job_kind(lambda run: run.each_batch(Notification.objects.all(), 2, take))
    jobs.enqueue("test", SYSTEM)
    run_workers()
    work.stopping.clear()
    assert (len(done), Job.objects.get().status) == (2, "queued")
    run_workers()
    assert (done, Job.objects.get().status) == (rows, "succeeded")


def test_nightly_work_runs_once_a_night_and_prunes_only_what_is_done(acme, subscribe):
    happen()
    subscribe("stuck", lambda event: 1 / 0)
    happen()
    with later_by(days=8):
        schedule.do_chores()
        schedule.do_chores()
        run_workers()
    assert Job.objects.filter(kind="housekeeping", status="succeeded").count() == 1
    assert [event.pending for event in Event.objects.all()] == [["stuck"]]
