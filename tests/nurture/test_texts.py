from datetime import datetime

import pytest

from tests.support.database import at_once, run_workers
from tests.support.fakes import model_says
from tests.support.outreach import deliver, email_step, enroll, make_sequence, newest_message, status_of, write
from tests.support.texting import OURS, THEIRS, consenting, state_of

TEXTS = [{"channel": "sms", "body": "Hi"}, {"channel": "sms", "body": "Again", "delay_hours": 24}]


def test_a_text_needs_consent_or_their_own_recent_text(api, twilio, clock):
    lead = api.contact(phone=THEIRS)
    assert "sms consent" in write(api, lead, "sms")["reason"]
    twilio.text("Who is this?")
    enroll(api, lead, make_sequence(api, TEXTS[0]))
    run_workers()
    assert (newest_message(api)["status"], write(api, lead, "sms")["status"]) == ("blocked", "sent")
    clock(days=8)
    assert (write(api, lead, "sms")["status"], len(twilio.sent)) == ("blocked", 1)


@pytest.mark.parametrize(
    ("lead", "due_at"),
    [
        ({"phone": "+12125550100"}, "2031-03-03T13:00:00Z"),
        ({"phone": "+14155550100"}, "2031-03-03T16:00:00Z"),
        ({"phone": "+12085550100"}, "2031-03-03T16:00:00Z"),  # Idaho has two zones, and the later one decides.
        ({"phone": "+14155550100", "timezone": "America/Chicago"}, "2031-03-03T14:00:00Z"),
    ],
)
def test_allowed_hours_follow_the_zone_or_else_the_number(api, twilio, clock, lead, due_at):
    api.patch("workspace/", {"quiet_hours_enabled": True})
    clock(to=datetime.fromisoformat("2031-03-03T10:00Z"))
    assert write(api, consenting(api, **lead), "sms")["due_at"] == due_at


def test_stop_ends_everything_for_all_who_share_the_number_before_it_is_answered(api, twilio, smtp, clock):
    ada, bob = consenting(api, "ada@example.com"), consenting(api, "bob@example.com")
    enrollments = [
        enroll(api, ada, make_sequence(api, *TEXTS)),
        enroll(api, bob, make_sequence(api, email_step("Later", 24))),
    ]
    run_workers()
    twilio.text("call me")
    enrollments[0] = enroll(api, ada, make_sequence(api, TEXTS[1]))
    twilio.text("Stop!")
    for lead, enrollment in zip((ada, bob), enrollments, strict=True):
        fresh, consent = api.fresh(lead), api.list(f"contacts/{lead['id']}/consents/")[0]
        assert (fresh["lead_state"], fresh["do_not_contact"], status_of(api, enrollment)) == (
            "suppressed",
            True,
            "unsubscribed",
        )
        assert (consent["consent_type"], consent["granted"]) == ("sms", False)
    assert (api.list("call-queue/"), api.list("inbox/")) == ([], [])
    assert all(timer["cancelled_at"] for timer in api.list("timers/"))
    twilio.text("call me today")
    clock(days=30)
    assert (len(twilio.sent), smtp.messages, api.list("call-queue/"), state_of(api, ada)) == (1, [], [], "suppressed")
    api.patch(f"contacts/{ada['id']}/", {"do_not_contact": False}, 409)


def test_stop_from_a_stranger_holds_for_whoever_has_the_number_later(api, twilio):
    twilio.text("STOP")
    api.post("contacts/upsert/", {"email": "first@example.com", "phone": THEIRS}, 200)
    later = consenting(api, "later@example.com")
    assert (later["do_not_contact"], write(api, later, "sms")["status"]) == (True, "blocked")


def test_start_lets_a_rep_text_by_hand_and_nothing_more(api, twilio, smtp):
    lead = consenting(api, "ada@example.com")
    twilio.text("STOP")
    api.post(f"contacts/{lead['id']}/consents/", {"consent_type": "sms", "granted": True})
    assert write(api, lead, "sms")["status"] == "blocked"
    twilio.text("START")
    assert [write(api, lead, channel)["status"] for channel in ("sms", "email")] == ["sent", "blocked"]
    enroll(api, lead, make_sequence(api, *TEXTS), 409)
    assert state_of(api, lead) == "suppressed"
    twilio.text("STOP")
    assert (write(api, lead, "sms")["status"], len(twilio.sent)) == ("blocked", 1)


def test_start_speaks_for_no_other_number_and_against_no_later_no(api, twilio):
    lead = consenting(api)
    twilio.text("START")
    api.patch(f"contacts/{lead['id']}/", {"do_not_contact": True})
    assert write(api, lead, "sms")["status"] == "blocked"
    twilio.text("START")
    api.patch(f"contacts/{lead['id']}/", {"phone": "+12125550177"})
    assert (write(api, lead, "sms")["status"], twilio.sent) == ("blocked", [])


def test_their_text_permits_an_answer_only_to_the_number_that_wrote(api, twilio):
    lead = api.contact(phone=THEIRS)
    twilio.text("Who is this?")
    api.patch(f"contacts/{lead['id']}/", {"phone": "+12125550177"})
    assert write(api, lead, "sms")["status"] == "blocked"


def test_a_wrong_number_stops_only_that_number(api, twilio, smtp):
    lead = consenting(api, "ada@example.com")
    twilio.text("wrong number")
    assert [write(api, lead, channel)["status"] for channel in ("sms", "email")] == ["blocked", "sent"]
    assert not api.patch(f"contacts/{lead['id']}/", {"phone": "+12125550101"})["do_not_contact"]
    assert write(api, lead, "sms")["status"] == "sent"


@pytest.mark.parametrize(("is_opt_out", "sent", "state"), [(True, 0, "suppressed"), (False, 1, "responded")])
def test_a_doubtful_reply_holds_automation_until_a_person_decides(api, twilio, clock, is_opt_out, sent, state):
    lead = consenting(api)
    twilio.text("Dtop")
    enroll(api, lead, make_sequence(api, TEXTS[0]))
    clock(days=30)
    assert (twilio.sent, bool(api.list("inbox/")[0]["hold_reason"])) == ([], True)
    api.post(f"inbox/{lead['id']}/done/", expect=409)
    api.post(f"inbox/{lead['id']}/decide/", {"opt_out": is_opt_out}, 200)
    assert (state_of(api, lead), len(twilio.sent)) == (state, sent)


def test_an_email_in_a_text_fills_a_blank_and_never_replaces(acme, api, twilio):
    lead, other = consenting(api, owner_user_id=str(acme.users["rep"].pk)), api.contact("taken@example.com")
    twilio.text("try Taken@example.com")
    assert (api.fresh(lead)["email"], api.timeline(lead, "email_captured")[0]["body"]["merge_with"]) == (
        None,
        other["id"],
    )
    twilio.text("STOP, my email is ada@example.com")
    twilio.text("or other@example.com")
    (task,) = api.list("tasks/")
    assert (api.fresh(lead)["email"], task["owner_user_id"]) == ("ada@example.com", lead["owner_user_id"])


def test_a_shared_numbers_reply_goes_to_the_one_last_texted_once(api, twilio):
    ada, bob = consenting(api, "ada@example.com"), consenting(api, "bob@example.com")
    for lead in (ada, bob):
        write(api, lead, "sms")
    at_once(*[lambda: twilio.text("ok", sid="SMsame")] * 3)
    assert [len(api.timeline(lead, "sms_received")) for lead in (ada, bob)] == [0, 1]
    assert (state_of(api, ada), state_of(api, bob)) == ("touched", "responded")


def test_an_unknown_sender_becomes_a_contact_and_hears_from_the_number_they_wrote_to(api, twilio):
    twilio.text("hello\x00", MediaUrl0="https://media.example/1")
    twilio.text("hello", sender="12345")
    (lead,) = api.list("contacts/")
    assert (lead["phone"], lead["source"], api.list("messages/")[0]["media_urls"]) == (
        THEIRS,
        "sms",
        ["https://media.example/1"],
    )
    assert (write(api, lead, "sms")["our_address"], api.list("inbox/")) == (OURS[0], [])


@pytest.mark.parametrize(("label", "is_held"), [("high_intent", False), ("opt_out", True)])
def test_only_plain_replies_go_to_the_model_whose_advice_moves_nothing(api, twilio, anthropic, label, is_held):
    lead = consenting(api)
    anthropic.script.append(
        model_says(f'{{"label": "{label}", "confidence": 0.8, "recommended_state": "high_intent"}}')
    )
    twilio.text("HELP")
    twilio.text("We start the review in spring")
    assert (state_of(api, lead), len(anthropic.requests), api.fresh(lead)["do_not_contact"]) == ("responded", 1, False)
    assert (api.timeline(lead, "reply_advice")[0]["body"]["label"], bool(api.list("inbox/")[0]["hold_reason"])) == (
        label,
        is_held,
    )


def test_reading_replies_by_api(api):
    results = api.post("replies/classify/", {"texts": ["STOP", "a@example.com", ""]}, 200)["results"]
    assert [(each["label"], each["email"]) for each in results] == [
        ("opt_out", None),
        ("email_captured", "a@example.com"),
        ("responded", None),
    ]
    assert "1,000" in api.post("replies/classify/", {"texts": ["x"] * 1001}, 400)["texts"][0]


@pytest.fixture
def overnight(api, twilio, clock):
    """A lead for whom a rep's text waits until the morning."""
    api.patch("workspace/", {"quiet_hours_enabled": True})
    clock(to=datetime.fromisoformat("2031-03-03T10:00Z"))
    lead = consenting(api)
    assert write(api, lead, "sms")["status"] == "pending"
    return lead


def test_a_text_written_before_their_reply_does_not_answer_it(api, twilio, overnight, clock):
    twilio.text("Do you ship to Canada")
    clock(hours=4)
    assert (len(twilio.sent), len(api.list("inbox/"))) == (1, 1)


def test_a_doubt_holds_what_a_rep_wrote_before_it_but_not_after(api, twilio, overnight, clock):
    twilio.text("Dtop")
    clock(hours=4)
    write(api, overnight, "sms", body="Shall we stop?")
    assert [text["Body"] for text in twilio.sent] == ["Shall we stop?"]
    api.post(f"inbox/{overnight['id']}/decide/", {"opt_out": False}, 200)
    run_workers()
    assert len(twilio.sent) == 2


def test_a_doubt_holds_all_who_have_the_number_and_its_end_frees_them(api, twilio, clock):
    ada, bob = consenting(api, "ada@example.com"), consenting(api, "bob@example.com")
    for lead in (ada, bob):
        write(api, lead, "sms")
    twilio.text("Dtop")
    enroll(api, consenting(api, "later@example.com"), make_sequence(api, TEXTS[0]))
    run_workers()
    assert len(twilio.sent) == 2
    api.post(f"inbox/{ada['id']}/decide/", {"opt_out": False}, 200)
    clock(days=8)
    assert [each["contact"] for each in api.list("inbox/")] == [bob["id"]]
    assert (len(twilio.sent), state_of(api, ada)) == (3, "retarget_ready")


def test_the_models_suspicion_holds_all_who_share_the_number(api, twilio, anthropic):
    for email in ("ada@example.com", "bob@example.com"):
        consenting(api, email)
    anthropic.script.append(model_says('{"label": "opt_out", "confidence": false, "recommended_state": "suppressed"}'))
    twilio.text("We start the review in spring")
    run_workers()
    assert [bool(each["hold_reason"]) for each in api.list("inbox/")] == [True, True]


def test_a_decided_opt_out_closes_the_number_that_wrote(api, twilio):
    lead = consenting(api, "ada@example.com")
    twilio.text("Dtop")
    api.patch(f"contacts/{lead['id']}/", {"phone": None})
    api.post(f"inbox/{lead['id']}/decide/", {"opt_out": True}, 200)
    assert (state_of(api, lead), consenting(api, "bob@example.com")["do_not_contact"]) == ("suppressed", True)


def test_one_who_stops_again_leaves_the_inbox_and_their_missed_call_enters_it(api, twilio):
    for text in ("STOP", "Dtop", "STOP"):
        twilio.text(text)
    assert api.list("inbox/") == []
    twilio.post(CallSid="CA1", From=THEIRS, CallStatus="ringing")
    assert (len(api.list("inbox/")), api.list("call-queue/")) == (1, [])


def test_a_wrong_number_leaves_their_email_waiting(api, twilio):
    consenting(api, "ada@example.com")
    deliver(api, b"From: ada@example.com\r\nSubject: Hi\r\n\r\nDo you ship to Canada?")
    twilio.text("wrong number")
    assert len(api.list("inbox/")) == 1


def test_only_a_text_that_left_for_the_number_counts_as_the_last(api, twilio):
    ada, bob = consenting(api, "ada@example.com"), consenting(api, "bob@example.com")
    write(api, ada, "sms")
    twilio.script.append((400, {"code": 21211}))
    write(api, bob, "sms")
    write(api, consenting(api, "test@example.com", is_test=True), "sms")
    twilio.text("ok")
    assert [each["contact"] for each in api.list("inbox/?all=true")] == [ada["id"]]
