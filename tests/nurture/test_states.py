import io
import itertools
import json

import pytest
from django.core.management import call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from crm.contacts.models import Contact, LeadState
from nurture.conversations import incoming, machine
from tests.support.importing import by_email, run_import
from tests.support.outreach import ANY_HOUR, write
from tests.support.texting import consenting

SILENT = "new touched retarget_ready pivoted"
NOT_QUEUED = " ".join(set(LeadState.values) - {"in_call_queue", "suppressed"})
TABLE = [
    ("sms_sent", {}, "new pivoted", "touched"),
    ("sms_received", {"label": "responded"}, SILENT, "responded"),
    ("call_inbound", {}, SILENT, "responded"),
    ("timer_7d", {}, "touched responded", "retarget_ready"),
    ("timer_14d", {}, "retarget_ready", "pivoted"),
    ("email_captured", {}, f"{SILENT} responded", "email_captured"),
    ("sms_received", {"label": "high_intent"}, NOT_QUEUED, "high_intent"),
    ("call_inbound", {"label": "high_intent"}, NOT_QUEUED, "high_intent"),
    ("call_queued", {}, "high_intent email_captured", "in_call_queue"),
    ("call_completed", {}, "in_call_queue", "closed"),
    ("opt_out", {}, " ".join(LeadState.values), "suppressed"),
    ("state_set", {"state": "new"}, f"{NOT_QUEUED} in_call_queue", "new"),
    ("sms_delivered", {}, "", ""),
]


@pytest.mark.parametrize(("event", "body", "moved", "target"), TABLE, ids=[f"{row[0]} {row[1]}" for row in TABLE])
def test_the_whole_table(event, body, moved, target):
    for state in LeadState.values:
        assert machine.transition(state, event, body) == (target if state in moved.split() else state)


def replay(*flags):
    out = io.StringIO()
    call_command("replay", "--json", *flags, stdout=out)
    return json.loads(out.getvalue())["differences"]


def test_replay_equals_the_stored_state_for_any_order_of_events(api, clock):
    api.patch("workspace/", ANY_HOUR)
    numbers, reached = itertools.count(100), set()
    replies = ["ok", "call me today", "STOP", "START", "no thanks", "wrong number", "go away", "it is EMAIL"]

    @settings(max_examples=15)
    @given(
        st.lists(
            st.sampled_from(["text", "text", "wait", "wait", "ring", "answered", "complete", *replies]),
            min_size=3,
            max_size=7,
        )
    )
    def check(steps):
        number = next(numbers)
        lead = consenting(api, phone=f"+12125550{number}", is_test=True)
        for index, step in enumerate(steps):
            if step == "text":
                write(api, lead, "sms")
            elif step == "wait":
                clock(days=15)
            elif step in ("ring", "answered"):
                incoming.receive_call("test", f"{number} {index}", lead["phone"], step == "answered")
            elif step == "complete":
                for entry in api.list(f"call-queue/?contact={lead['id']}"):
                    api.post(f"call-queue/{entry['id']}/complete/", {"outcome": "connected"}, 200)
            else:
                api.post(
                    f"contacts/{lead['id']}/sandbox-answer/",
                    {"channel": "sms", "body": step.replace("EMAIL", f"p{number}@example.com")},
                    204,
                )
            reached.add(state := api.fresh(lead)["lead_state"])
            assert (state == "in_call_queue") == bool(api.list(f"call-queue/?contact={lead['id']}"))
        events = [each for each in reversed(api.timeline(lead)) if each["new_state"]]
        assert [each["previous_state"] for each in events] == ["new", *(each["new_state"] for each in events)][:-1]
        assert replay("--dry-run") == []

    check()
    assert len(reached) >= 6


def test_replay_reports_and_mends_a_difference_and_sends_nothing(api, twilio):
    lead = consenting(api)
    write(api, lead, "sms")
    Contact.objects.update(lead_state="closed")
    assert (
        replay("--dry-run")
        == replay()
        == [{"workspace": "acme", "contact": lead["id"], "stored": "closed", "replayed": "touched"}]
    )
    assert (replay(), api.fresh(lead)["lead_state"], len(twilio.sent)) == ([], "touched", 1)


def test_an_import_maps_tags_and_sms_opt_outs(api):
    rows = ["a,1,Responded,", 'b,2,"responded,email_captured",', "c,3,hot_lead,", "d,4,hot_lead,yes", "e,5,other,"]
    content = "email,phone,tags,sms opt out\n" + "".join(f"{row[0]}@example.com,212555010{row[2:]}\n" for row in rows)
    run_import(api, content)
    states = [lead["lead_state"] for _, lead in sorted(by_email(api).items())]
    assert states == ["responded", "email_captured", "high_intent", "suppressed", "new"]
    assert (run_import(api, content)["unchanged"], replay(), by_email(api)["d@example.com"]["do_not_contact"]) == (
        5,
        [],
        True,
    )
