import re
from datetime import timedelta

import pytest
from django.utils import timezone

from nurture.conversations.models import CallEntry
from tests.support.database import at_once
from tests.support.outreach import enroll, make_sequence, status_of
from tests.support.texting import THEIRS, consenting, state_of


def queue(api):
    return [(api.fresh({"id": each["contact"]})["first_name"], each["priority"]) for each in api.list("call-queue/")]


@pytest.fixture
def entry(api, twilio):
    consenting(api, first_name="Ada")
    twilio.post(CallSid="CA0", From=THEIRS, CallStatus="ringing")
    return f"call-queue/{api.list('call-queue/')[0]['id']}/"


def test_priority_follows_the_formula_and_the_order_stays_current(api, twilio, entry, clock):
    assert queue(api) == [("Ada", 90)]  # 100 * 0.5 + 100 * 0.3 + 50 * 0.2
    clock(days=1)
    consenting(api, "bob@example.com", "+12125550101", first_name="Bob")
    twilio.text("What does it cost?", sender="+12125550101")
    assert queue(api) == [("Bob", 90), ("Ada", 75)]  # 80 * 0.5 + 30 + 20, and 50 + 15 + 10
    clock(days=1)
    twilio.text("ok")
    assert queue(api) == [("Ada", 90), ("Bob", 75)]


def test_two_reps_cannot_claim_one_entry(acme, api, entry, clock):
    reps = [acme.api_as("rep") for _ in range(4)]
    codes = [
        each.status_code for each in at_once(*(lambda rep=rep: rep.call("POST", f"{entry}claim/") for rep in reps))
    ]
    assert sorted(codes) == [200, 409, 409, 409]
    loser = reps[codes.index(409)]
    loser.post(f"{entry}complete/", {"outcome": "connected"}, 409)
    clock(minutes=31)
    assert loser.post(f"{entry}claim/", expect=200)["claimed_by"]


def test_completing_closes_and_new_intent_opens_again(api, twilio, entry):
    lead = {"id": api.post(f"{entry}complete/", {"outcome": "meeting_booked"}, 200)["contact"]}
    assert (state_of(api, lead), queue(api)) == ("closed", [])
    api.post(f"{entry}complete/", {"outcome": "connected"}, 409)
    twilio.text("call me")
    assert (state_of(api, lead), len(queue(api))) == ("in_call_queue", 1)


@pytest.mark.parametrize(("outcome", "hours"), [("no_answer", 24), ("call-back", 3)])
def test_no_answer_or_a_call_back_comes_back(api, entry, clock, outcome, hours):
    when = {"call_back_at": (timezone.now() + timedelta(hours=3)).isoformat()} if hours == 3 else {}
    lead = {"id": api.post(f"{entry}complete/", {"outcome": outcome, **when}, 200)["contact"]}
    clock(hours=hours - 0.1)
    assert (queue(api), state_of(api, lead)) == ([], "in_call_queue")
    clock(hours=0.2)
    assert len(queue(api)) == 1


def test_a_call_is_governed_by_sales_outreach_and_ends_with_do_not_contact(api, entry):
    path = f"contacts/{api.get(entry)['contact']}/"
    api.post(f"{path}consents/", {"consent_type": "sales_outreach", "granted": False})
    assert "withdrawn" in api.post(f"{entry}claim/", expect=409)["detail"]
    api.patch(path, {"do_not_contact": True})
    assert queue(api) == []


def test_gold_leads_are_queued_only_by_choice(api, twilio):
    twilio.text("a@example.com", sender="+12125550101")
    assert queue(api) == []
    api.patch("workspace/", {"queue_gold_leads": True})
    twilio.text("b@example.com")
    assert queue(api) == [("", 75)]


@pytest.mark.parametrize(("dial_status", "state"), [("completed", "responded"), ("no-answer", "in_call_queue")])
def test_a_forwarded_call_counts_by_whether_it_was_taken(api, twilio, dial_status, state):
    api.patch(twilio.path, {"config": {"forward_to": "202 555 0199"}})
    lead, call = consenting(api), {"CallSid": "CA1", "From": THEIRS, "Direction": "inbound"}
    assert ">+12025550199</Dial>" in twilio.post(**call, CallStatus="ringing").text
    twilio.post(**call, CallStatus="completed")
    for _ in range(2):
        twilio.post(**call, CallStatus="in-progress", DialCallStatus=dial_status)
    assert (state_of(api, lead), len(api.timeline(lead, "call_inbound"))) == (state, 1)


def test_calling_through_twilio_rings_the_rep_first(api, twilio, entry):
    api.post(f"{entry}dial/", {"phone": "202 555 0188"}, 200)
    (request,) = twilio.requests
    assert (request.path, request.form["To"]) == ("/2010-04-01/Accounts/AC1/Calls.json", "+12025550188")
    assert f">{THEIRS}</Dial>" in request.form["Twiml"]
    for _ in range(2):
        twilio.post(re.search('action="(.*?)"', request.form["Twiml"])[1], CallSid="CA7", DialCallStatus="busy")
    (dialled,) = api.timeline({"id": api.get(entry)["contact"]}, "call_dialled")
    assert (dialled["body"], api.get(entry)["status"]) == ({"status": "busy"}, "open")


def test_a_dial_that_is_refused_claims_nothing(api, entry):
    api.post(f"{entry}dial/", {"phone": "12"}, 400)
    assert api.get(entry)["claimed_by"] is None


@pytest.mark.parametrize(("statuses", "state"), [("ringing completed", "in_call_queue"), ("completed", "responded")])
def test_a_call_that_is_not_forwarded_counts_once(api, twilio, statuses, state):
    lead = consenting(api)
    for status in statuses.split():
        twilio.post(CallSid="CA1", From=THEIRS, Direction="inbound", CallStatus=status)
    assert (state_of(api, lead), len(api.timeline(lead, "call_inbound"))) == (state, 1)


@pytest.mark.parametrize(
    ("outcome", "text", "status"),
    [("callback", "thanks", "later"), ("callback", "call me now", "open"), ("no_answer", "thanks", "open")],
)
def test_an_agreed_call_back_keeps_its_time_unless_they_ask(api, twilio, entry, clock, outcome, text, status):
    api.post(f"{entry}complete/", {"outcome": outcome}, 200)
    twilio.text(text)
    assert api.get(entry)["status"] == status
    clock(hours=25)
    assert api.get(entry)["status"] == "open"


def test_a_no_in_a_call_ends_their_sequences(api, entry):
    lead = {"id": api.get(entry)["contact"]}
    enrollment = enroll(api, lead, make_sequence(api, {"channel": "sms", "body": "Late", "delay_hours": 24}))
    api.post(f"{entry}complete/", {"outcome": "not_interested"}, 200)
    assert status_of(api, enrollment) == "completed"


@pytest.mark.parametrize("phone", [THEIRS, None])
def test_an_opt_out_in_a_call_counts_with_or_without_a_number(api, entry, phone):
    lead = api.patch(f"contacts/{api.get(entry)['contact']}/", {"email": "ada@example.com", "phone": phone})
    api.post(f"{entry}complete/", {"outcome": "opt_out"}, 200)
    assert (state_of(api, lead), api.fresh(lead)["do_not_contact"]) == ("suppressed", True)


def test_a_priority_fades_as_the_formula_says_at_every_look(api, twilio, clock):
    twilio.text("Call me today")
    entry = CallEntry.objects.get()
    for minutes in (1, 20, 45, 70, 300, 1000, 3000, 6000):
        clock(minutes=minutes)
        days = (timezone.now() - entry.last_inbound_at) / timedelta(days=1)
        expected = entry.confidence * 50 + entry.channel_score * 0.2 + 30 * 0.5**days
        assert api.list("call-queue/")[0]["priority"] == pytest.approx(expected, abs=0.501), minutes
