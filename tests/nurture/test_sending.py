from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from nukipa.core.notifications.models import Notification
from nurture.messaging import outcomes, sending
from nurture.messaging.models import Message
from nurture.messaging.transports import transports
from nurture.messaging.windows import next_opening
from tests.support.database import at_once, run_workers
from tests.support.fakes import Mailbox
from tests.support.outreach import (
    ANY_HOUR,
    deliver,
    email_step,
    enroll,
    make_sequence,
    newest_message,
    reply_to,
    smtp_connection,
    status_of,
    subjects,
    write,
)


def queue(api, contact, count=1):
    return [
        api.post("messages/", {"contact": contact["id"], "channel": "email", "subject": "S", "body": "B"})
        for _ in range(count)
    ]


def statuses(api):
    return sorted(message["status"] for message in api.list("messages/?direction=outbound"))


def test_racing_workers_send_each_message_once(api, smtp):
    sequence = make_sequence(api, email_step("One"), email_step("Two"))
    for number in range(12):
        enroll(api, api.contact(f"p{number}@example.com"), sequence)
    assert at_once(*[run_workers] * 4) == [None] * 4
    run_workers()
    assert len({(mail["To"], mail["Subject"]) for mail in smtp.messages}) == len(smtp.messages) == 24


@pytest.mark.parametrize(
    ("point", "received", "status"),
    [
        ("before the claim commits", 1, "sent"),
        ("before the hand-over", 0, "unknown"),
        ("before the mark", 1, "unknown"),
    ],
)
def test_a_crash_at_any_point_never_sends_twice(api, smtp, clock, monkeypatch, point, received, status):
    def crash(*arguments):
        raise SystemExit

    enrollment = enroll(api, api.contact(), make_sequence(api, email_step("One")))
    with monkeypatch.context() as patched, pytest.raises(SystemExit):
        if point == "before the hand-over":
            patched.setitem(transports, "smtp", replace(transports["smtp"], send=crash))
        else:
            patched.setattr(sending, "_mark" if "mark" in point else "new_header_id", crash)
        run_workers()
    clock(minutes=2)
    clock(days=1)
    assert (len(smtp.messages), statuses(api), status_of(api, enrollment)) == (received, [status], "completed")


def test_no_answer_is_unknown_and_only_a_person_sends_it_again(acme, api, smtp, clock):
    smtp.script.append(lambda server: server.transport.abort() or "451 Gone")
    message = write(api, api.contact())
    clock(days=1)
    assert statuses(api) == ["unknown"]
    assert "may or may not" in Notification.objects.filter(user=acme.users["rep"]).get().text
    assert "no answer came back" in acme.browser().get("/outbox/?show=check").text
    again = api.post(f"messages/{message['id']}/resend/")
    api.post(f"messages/{message['id']}/resend/", expect=409)
    run_workers()
    assert (again["send_key"], len(smtp.messages)) == (message["send_key"][:-1] + "2", 1)


def test_refusals_touch_only_their_own_message(api, smtp, clock):
    smtp.refused = {
        "gone@example.com": "550 5.1.1 User unknown",
        "busy@example.com": "451 Try later",
        "no@example.com": "550 5.7.1 Policy",
    }
    people = {name: api.contact(f"{name}@example.com") for name in ("gone", "busy", "no", "fine")}
    assert [write(api, each)["status"] for each in people.values()] == ["failed", "pending", "failed", "sent"]
    smtp.refused = {}
    clock(minutes=1)
    assert [mail["To"] for mail in smtp.messages] == ["fine@example.com", "busy@example.com"]
    assert [write(api, people[name])["status"] for name in ("gone", "no")] == ["blocked", "sent"]


def test_a_server_that_cannot_be_used_is_told_once_and_retried(acme, api, smtp, clock, configure):
    configure(ALLOW_PRIVATE_HOSTS=False)
    assert "private or loopback" in write(api, api.contact())["reason"]
    clock(minutes=1)
    assert not api.post(f"connections/{smtp.connection['id']}/test/", expect=200)["ok"]
    configure(ALLOW_PRIVATE_HOSTS=True)
    clock(minutes=5)
    assert (statuses(api), Notification.objects.count(), api.list("connections/")[0]["problem"]) == (["sent"], 1, "")


def test_the_gate_asks_at_the_moment_of_sending(api, smtp):
    ada = api.contact()
    queue(api, ada)
    api.patch(f"contacts/{ada['id']}/", {"do_not_contact": True})
    run_workers()
    assert (smtp.messages, newest_message(api)["reason"]) == ([], "The lead is marked do not contact.")
    assert api.timeline(ada)[0]["kind"] == "message_not_sent"


def test_the_touch_limit_holds_in_a_race_defers_and_spares_answers(api, smtp, clock):
    api.patch("workspace/", {"daily_touch_limit": 2})
    clock(to=datetime.fromisoformat("2031-03-03T20:00Z"))
    ada = api.contact(timezone="America/New_York")
    queue(api, ada, 4)
    at_once(*[run_workers] * 4)
    run_workers()
    assert statuses(api) == ["pending", "pending", "sent", "sent"]
    clock(to=datetime.fromisoformat("2031-03-04T04:59Z"))
    assert len(smtp.messages) == 2
    clock(minutes=2)
    assert len(smtp.messages) == 4
    deliver(api, reply_to(smtp.messages[-1], "Tell me more"))
    assert write(api, ada, subject="")["status"] == "sent"
    assert smtp.messages[-1]["Subject"] == "Re: S"


def test_a_senders_daily_cap(api, smtp, clock):
    api.patch(f"connections/{smtp.connection['id']}/", {"config": {"daily_cap": 3}})
    for number in range(5):
        queue(api, api.contact(f"p{number}@example.com"))
    at_once(*[run_workers] * 4)
    run_workers()
    assert len(smtp.messages) == 3
    clock(days=1)
    assert len(smtp.messages) == 5


@pytest.mark.parametrize(
    ("now", "zones", "weekdays_only", "opening"),
    [
        ("2031-03-09T02:00Z", ["America/New_York"], False, "2031-03-09T12:00Z"),  # Clocks go forward that night.
        ("2031-11-02T01:00Z", ["America/New_York"], False, "2031-11-02T13:00Z"),  # And back.
        ("2031-03-03T00:00Z", ["Asia/Kathmandu"], False, "2031-03-03T02:15Z"),
        ("2031-03-03T13:00Z", ["America/New_York", "America/Los_Angeles"], False, "2031-03-03T16:00Z"),
        ("2031-03-07T20:00Z", ["UTC"], True, "2031-03-10T08:00Z"),
        ("2031-03-03T19:59Z", ["UTC"], False, "2031-03-03T19:59Z"),
    ],
)
def test_send_windows(now, zones, weekdays_only, opening):
    found = next_opening(datetime.fromisoformat(now), list(map(ZoneInfo, zones)), range(8, 20), weekdays_only)
    assert found == datetime.fromisoformat(opening)


def test_quiet_hours_follow_the_contact_else_the_workspace(api, smtp, clock):
    api.patch("workspace/", {"quiet_hours_enabled": True, "timezone": "Europe/Berlin"})
    clock(to=datetime.fromisoformat("2031-03-03T08:00Z"))
    assert write(api, api.contact())["status"] == "sent"
    held = write(api, api.contact("ny@example.com", timezone="America/New_York"))
    assert (held["status"], held["due_at"]) == ("pending", "2031-03-03T13:00:00Z")


def test_real_mail_waits_for_a_provider_an_address_and_a_yes(acme, api, configure, clock):
    configure(ALLOW_PRIVATE_HOSTS=True)
    api.patch("workspace/", ANY_HOUR | {"postal_address": ""})
    assert write(api, api.contact())["reason"] == "No Email provider is connected."
    api.post("messages/release/", {"channel": "email"}, 409)
    with Mailbox() as mailbox:
        api.post("connections/", smtp_connection(mailbox))
        assert "postal address" in write(api, api.contact("new@example.com"), subject="New")["reason"]
        api.patch("workspace/", ANY_HOUR)
        clock(days=2)
        assert subjects(mailbox) == ["New"]
        assert "Send them" in acme.browser("admin").get("/outbox/").text
        assert api.post("messages/release/", {"channel": "email"}, 200) == {"released": 1}
        run_workers()
        assert subjects(mailbox) == ["New", "Hello"]


def test_a_test_contact_passes_the_gate_into_the_sandbox_and_can_answer(acme, api, smtp):
    tester, real = api.contact(is_test=True), api.contact("real@example.com")
    enrollment = enroll(api, tester, make_sequence(api))
    run_workers()
    assert (smtp.messages, newest_message(api)["status"], newest_message(api)["is_sandbox"]) == ([], "sent", True)
    assert "Text of One" in acme.browser().get("/outbox/?show=sandbox").text
    api.post(f"contacts/{tester['id']}/sandbox-answer/", {"channel": "email", "body": "Unsubscribe me"}, 204)
    assert (status_of(api, enrollment), write(api, tester)["status"]) == ("unsubscribed", "blocked")
    api.patch(f"contacts/{tester['id']}/", {"is_test": False})
    api.post(f"contacts/{real['id']}/sandbox-answer/", {"channel": "email", "body": "Hi"}, 409)
    write(api, real)
    assert "Real messages" in api.patch(f"contacts/{real['id']}/", {"is_test": True}, 409)["detail"]


@pytest.mark.parametrize(
    "refusal",
    [
        "530 5.7.0 Must issue a STARTTLS command first",
        "554 5.7.1 <ada@example.com>: Relay access denied",
        "553 5.7.1 <sales@acme.example>: Sender address rejected: not logged in",
    ],
)
def test_a_server_that_will_not_send_for_us_uses_up_no_step(api, smtp, clock, refusal):
    smtp.refused = {"ada@example.com": refusal}
    enroll(api, api.contact(), make_sequence(api, email_step("One"), email_step("Two")))
    run_workers()
    assert (statuses(api), refusal in api.list("connections/")[0]["problem"]) == (["pending"], True)
    smtp.refused = {}
    clock(minutes=1)
    assert subjects(smtp) == ["One", "Two"]


def test_a_try_that_never_left_is_no_real_exchange(api, smtp):
    smtp.refused, ada = {"ada@example.com": "451 Try later"}, api.contact()
    write(api, ada)
    api.patch(f"contacts/{ada['id']}/", {"is_test": True})
    run_workers()
    assert (statuses(api), newest_message(api)["is_sandbox"]) == (["sent"], True)


def test_a_message_that_breaks_jams_no_other(api, smtp, clock, monkeypatch):
    (broken,), header_id = queue(api, api.contact()), sending.new_header_id
    with monkeypatch.context() as patched:
        patched.setattr(
            sending, "new_header_id", lambda each: 1 / 0 if str(each.pk) == broken["id"] else header_id(each)
        )
        assert write(api, api.contact("next@example.com"))["status"] == "sent"
    assert "unexpected error" in api.get(f"messages/{broken['id']}/")["reason"]
    clock(minutes=61)
    assert len(smtp.messages) == 2


def test_messages_between_two_tries_stall_no_other(api, smtp, monkeypatch):
    def silent(connection, message):
        if message.subject == "S":
            raise TimeoutError
        return "id"

    monkeypatch.setitem(transports, "smtp", replace(transports["smtp"], send=silent, takes_idempotency_key=True))
    monkeypatch.setattr(sending, "backoff_seconds", lambda tries: 600)
    queue(api, api.contact(), 5)
    assert write(api, api.contact("next@example.com"))["status"] == "sent"


@pytest.mark.parametrize("proof", ["receipt", "reply"])
def test_a_waiting_resend_is_dropped_if_the_first_had_arrived(api, smtp, proof):
    smtp.script.append(lambda server: server.transport.abort() or "451 Gone")
    message = write(api, api.contact())
    api.post(f"messages/{message['id']}/resend/")
    if proof == "receipt":
        outcomes.mark_delivered(Message.objects.get(pk=message["id"]))
    else:
        deliver(api, b"From: ada@example.com\r\nSubject: Re: Hello\r\n\r\nThanks")
    run_workers()
    assert (smtp.messages, "after all" in newest_message(api)["reason"]) == ([], True)


def test_an_answer_typed_in_the_sandbox_allows_no_real_text(api):
    ada = api.contact(is_test=True, phone="+12025550143")
    api.post(f"contacts/{ada['id']}/sandbox-answer/", {"channel": "sms", "body": "Tell me more"}, 204)
    api.patch(f"contacts/{ada['id']}/", {"is_test": False})
    assert "sms consent" in write(api, ada, "sms")["reason"]


def test_a_test_contact_with_an_international_address_can_say_stop(api):
    ada = api.contact("jürgen@bücher.example", is_test=True)
    api.post(f"contacts/{ada['id']}/sandbox-answer/", {"channel": "email", "body": "Unsubscribe me"}, 204)
    assert api.fresh(ada)["email_opted_out"]


def test_a_from_address_that_no_mail_could_carry_is_refused(api, smtp):
    config = {"from_email": f"sales@{'x' * 64}.example"}
    assert "config.from_email" in api.patch(f"connections/{smtp.connection['id']}/", {"config": config}, 400)
