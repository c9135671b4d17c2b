"""PostgreSQL fails a worker in the middle of its work: it really ends the connection, or cancels the statement."""

from datetime import timedelta

import pytest
from django.db import connection

from nukipa.celery import app
from nukipa.core.scheduler import SteadyScheduler
from nurture.conversations import firing
from nurture.messaging import sending, setbacks
from nurture.messaging.email import composing
from nurture.messaging.models import Message
from nurture.messaging.transports import NotSent
from nurture.sequences import advancing
from tests.support.database import run_workers
from tests.support.outreach import email_step, enroll, make_sequence, newest_message, write
from tests.support.texting import consenting, state_of

CUT = "SELECT pg_terminate_backend(pg_backend_pid())"
CANCEL = "SELECT pg_cancel_backend(pg_backend_pid()), pg_sleep(60)"


@pytest.fixture
def fail_once(monkeypatch):
    monkeypatch.setattr(setbacks, "PAUSE_SECONDS", 0)

    def arrange(owner, name, statement):
        real = getattr(owner, name)

        def failing(*arguments, **options):
            monkeypatch.setattr(owner, name, real)
            connection.cursor().execute(statement)

        monkeypatch.setattr(owner, name, failing)

    return arrange


@pytest.mark.parametrize("statement", [CUT, CANCEL])
@pytest.mark.parametrize(
    "place",
    [(advancing, "_take"), (sending, "new_header_id"), (composing, "_thread"), (sending, "lock_contact")],
    ids=["the step", "the claim", "composing", "the mark"],
)
def test_an_email_is_sent_once_within_seconds_and_known_to_be(api, smtp, clock, fail_once, place, statement):
    enroll(api, api.contact(), make_sequence(api, email_step("One")))
    fail_once(*place, statement)
    run_workers()
    clock(seconds=10)
    assert (len(smtp.messages), newest_message(api)["status"]) == (1, "sent")


def test_the_mark_is_not_lost_with_the_note_that_a_provider_works_again(api, smtp, clock, fail_once):
    smtp.refused = {"ada@example.com": "530 5.7.0 Authentication required"}
    write(api, api.contact())
    smtp.refused = {}
    fail_once(sending, "note_health", CUT)
    clock(seconds=10)
    assert (newest_message(api)["status"], api.list("connections/")[0]["problem"]) == ("sent", "")


def test_a_repeated_mark_leaves_the_next_workers_claim_alone(api, smtp, monkeypatch):
    monkeypatch.setattr(sending, "_hand_over", lambda *_: None)
    earlier = Message.objects.get(pk=write(api, api.contact())["id"])
    earlier.claimed_at -= timedelta(seconds=10)
    earlier.due_at -= timedelta(seconds=10)
    sending._mark(earlier, NotSent("Busy."))
    assert newest_message(api)["status"] == "sending"


@pytest.mark.parametrize("statement", [CUT, CANCEL])
def test_a_timer_fires_once_within_seconds(api, twilio, clock, fail_once, statement):
    write(api, lead := consenting(api), "sms")
    fail_once(firing, "happen", statement)
    clock(days=7, minutes=1)
    clock(seconds=10)
    assert state_of(api, lead) == "retarget_ready"
    assert [each["kind"] for each in api.timeline(lead)].count("timer_7d") == 1


def test_beat_keeps_its_schedule_through_an_outage(db, fail_once):
    scheduler = SteadyScheduler(app)
    scheduler._finalize.cancel()
    scheduler._last_full_sync -= timedelta(minutes=6)
    fail_once(scheduler, "enabled_models", CUT)
    assert set(app.conf.beat_schedule) <= set(scheduler.schedule)
    connection.close()
