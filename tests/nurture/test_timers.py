import pytest

from tests.support.database import at_once, run_workers
from tests.support.outreach import deliver, enroll, make_sequence, status_of, write
from tests.support.texting import OURS, consenting, state_of


@pytest.fixture
def lead(api, twilio):
    texted = consenting(api, "ada@example.com")
    write(api, texted, "sms")
    return texted


def test_a_silent_lead_is_retargeted_pivoted_twice_and_then_rests(api, twilio, lead, clock):
    api.patch("workspace/", {"message_angles": ["speed", "price", "safety"]})
    old = enroll(api, lead, make_sequence(api, {"channel": "sms", "body": "Late", "delay_hours": 2000}))
    make_sequence(api, {"channel": "sms", "body": "About {{ angle }}"}, purpose="pivot")
    states = []
    for days in (6.9, 0.2, 13.8, 0.3, 7.1, 14.1, 100, 100):
        clock(days=days)
        states.append(state_of(api, lead))
    assert states == [
        "touched",
        "retarget_ready",
        "retarget_ready",
        "touched",
        "retarget_ready",
        "touched",
        "touched",
        "touched",
    ]
    assert [text["Body"] for text in twilio.sent] == ["Hi", "About price", "About safety"]
    first, second, third = (text["From"] for text in twilio.sent)
    assert (sorted([first, second]), third, status_of(api, old)) == (OURS, first, "cancelled")
    assert len(api.list("timers/")) == 2


def test_with_no_pivot_sequence_the_owner_gets_a_task_and_each_timer_fires_once(api, lead, clock):
    api.patch("workspace/", {"pivot_after_seconds": 60})
    for _ in range(2):
        with pytest.MonkeyPatch.context() as down:
            down.setattr("tests.support.outreach.run_workers", lambda: None)
            clock(days=60)
        at_once(*[run_workers] * 4)
    assert (state_of(api, lead), len(api.list("tasks/"))) == ("pivoted", 1)
    assert [len(api.timeline(lead, kind)) for kind in ("timer_7d", "timer_14d")] == [1, 1]


def test_the_same_pivot_words_are_never_sent_twice(api, twilio, lead, clock):
    make_sequence(api, {"channel": "sms", "body": "Still there?"}, purpose="pivot")
    for _ in range(6):
        clock(days=15)
    assert ([text["Body"] for text in twilio.sent], len(api.list("tasks/"))) == (["Hi", "Still there?"], 1)


@pytest.mark.parametrize("channel", ["sms", "email"])
def test_one_who_waits_for_us_is_not_chased_until_we_have_answered(api, twilio, lead, clock, channel):
    twilio.text("ok") if channel == "sms" else deliver(api, b"From: ada@example.com\r\nSubject: Hi\r\n\r\nok")
    clock(days=30)
    assert state_of(api, lead) != "retarget_ready"
    write(api, lead, "sms")
    clock(days=6)
    assert state_of(api, lead) != "retarget_ready"
    clock(days=2)
    assert state_of(api, lead) == "retarget_ready"


@pytest.mark.parametrize(
    "no",
    ["no thanks", "wrong number", {"stage": "customer"}, {"status": "unqualified"}, {"email_opted_out": True}],
    ids=str,
)
def test_nobody_is_retargeted_who_said_no(api, twilio, lead, clock, no):
    if isinstance(no, str):
        twilio.text(no)
        api.post(f"inbox/{lead['id']}/done/", expect=200)
    else:
        api.patch(f"contacts/{lead['id']}/", no)
        api.patch(f"contacts/{lead['id']}/", {name: lead[name] for name in no})
    clock(days=30)
    assert api.timeline(lead, "timer_7d") == []


def test_a_reply_that_races_the_timer_wins(api, twilio, lead, clock):
    with pytest.MonkeyPatch.context() as down:
        down.setattr("tests.support.outreach.run_workers", lambda: None)
        clock(days=8)
    at_once(run_workers, lambda: twilio.text("ok"))
    clock(days=30)
    assert state_of(api, lead) == "responded"


def test_a_pivot_with_nothing_to_put_in_its_place_leaves_the_sequence_running(api, lead, clock):
    running = enroll(api, lead, make_sequence(api, {"channel": "sms", "body": "Late", "delay_hours": 2000}))
    for days in (8, 15):
        clock(days=days)
    assert (state_of(api, lead), status_of(api, running), len(api.list("tasks/"))) == ("pivoted", "active", 1)


def test_a_second_retarget_on_the_same_angle_does_not_repeat_its_words(api, twilio, lead, clock):
    api.patch("workspace/", {"message_angles": ["speed"]})
    make_sequence(api, {"channel": "sms", "body": "About {{ angle }}"}, purpose="retarget")
    clock(days=8)
    twilio.text("ok")
    api.post(f"inbox/{lead['id']}/done/", expect=200)
    clock(days=8)
    assert (len(api.timeline(lead, "timer_7d")), [text["Body"] for text in twilio.sent]) == (2, ["Hi", "About speed"])
