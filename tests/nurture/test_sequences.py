from datetime import datetime

import pytest
from django.db import IntegrityError

from crm.contacts.models import Contact
from nukipa.core.notifications.models import Notification
from nurture.sequences.merge_fields import render
from nurture.sequences.models import Enrollment
from tests.support.cast import Api, published
from tests.support.database import at_once, run_workers
from tests.support.outreach import (
    bounce_of,
    deliver,
    email_step,
    enroll,
    make_sequence,
    newest_message,
    status_of,
    subjects,
    text_of,
    write,
)


def test_steps_go_on_time_threaded_and_the_last_completes_it(api, smtp, clock):
    steps = [
        email_step("Hi {{ first_name }}", 0.5),
        {"channel": "linkedin", "body": "Hi {{ job_title }}"},
        email_step("", 24),
    ]
    ada = api.contact(first_name="Ada")
    enrollment = enroll(api, ada, sequence := make_sequence(api, *steps))
    waits = datetime.fromisoformat(enrollment["next_send_at"]) - datetime.fromisoformat(enrollment["created_at"])
    assert (enrollment["status"], enrollment["current_step"], round(waits.total_seconds())) == ("active", 1, 1800)
    sent = []
    for minutes in (29, 2, 23 * 60, 61, 5000):
        clock(minutes=minutes)
        sent.append(len(smtp.messages))
    assert (sent, subjects(smtp)) == ([0, 1, 1, 2, 2], ["Hi Ada", "Re: Hi Ada"])
    assert smtp.messages[1]["In-Reply-To"] == smtp.messages[0]["Message-ID"]
    (task,) = api.list("tasks/")
    assert (task["title"], "linkedin.com" in task["link"]) == ("Write to Ada on LinkedIn", True)
    assert (status_of(api, enrollment), len(published("crm.sequence.completed"))) == ("completed", 1)
    assert [each["body"]["step"] for each in api.timeline(ada, "nurture_send")] == [3, 1]
    assert [step["sent"] for step in api.get(f"sequences/{sequence['id']}/figures/")["steps"]] == [1, 0, 1]


@pytest.mark.parametrize(
    ("template", "text"),
    [
        ("{{first_name}} {{ last_name | friend }}", "{{ email }} friend"),
        ('{{ contact.job_title|default:"you" }} {{ custom.seats }}', "you 0"),
        ("{% debug %} {7*7}", "{% debug %} {7*7}"),
    ],
)
def test_merge_fields_only_look_values_up(template, text):
    assert render(template, Contact(first_name="{{ email }}", email="a@example.com", custom={"seats": 0})).text == text


@pytest.mark.parametrize(
    "body", ["{{ 7*7 }}", "{{ contact.__class__ }}", "{{ workspace.address_key }}", "{{ first_name"]
)
def test_what_is_no_merge_field_is_refused(api, body):
    assert "Step 1" in api.post("sequences/", {"name": "x", "steps": [email_step("S", body=body)]}, 400)["steps"][0]


def test_a_leads_text_stays_text_in_html_and_headers(api, smtp):
    name = "<b>Ada</b>\r\nBcc: x@example.com =?utf-8?q?=0Aevil?= https://evil.example/x"
    step = email_step("For {{ first_name }}", body="Hi {{ first_name }}, see https://acme.example/a?b=1&c=2.")
    enroll(api, api.contact(first_name=name), make_sequence(api, step))
    run_workers()
    (mail,) = smtp.messages
    html = text_of(mail, "html")
    assert (mail["Bcc"], "\n" in mail["Subject"], "<b>" in html, 'href="https://evil' in html) == (
        None,
        False,
        False,
        False,
    )
    assert '<a href="https://acme.example/a?b=1&amp;c=2">' in html
    assert all("Springfield" in part for part in (html, text_of(mail)))


def test_a_missing_value_holds_the_send_until_it_is_filled(acme, api, smtp):
    ada = api.contact()
    enroll(api, ada, make_sequence(api, email_step("For {{ company_name }}")))
    run_workers()
    assert (smtp.messages, newest_message(api)["status"]) == ([], "pending")
    assert "no company_name" in acme.browser().get(f"/leads/{ada['id']}/").text
    api.patch(f"contacts/{ada['id']}/", {"company_name": "Northwind"})
    run_workers()
    assert subjects(smtp) == ["For Northwind"]


@pytest.mark.parametrize("with_ids", [True, False])
@pytest.mark.parametrize(
    ("edited", "then_sent"),
    [
        ("XABC", "BC"),
        ("AXBC", "XBC"),
        ("BAC", "BC"),
        ("BC", "BC"),
        ("AC", "C"),
        ("CBA", "CB"),
        ("BCX", "BCX"),
        ("A", ""),
    ],
)
def test_editing_a_live_sequence_neither_repeats_nor_skips(api, smtp, clock, with_ids, edited, then_sent):
    sequence = make_sequence(api, email_step("A"), email_step("B", 1), email_step("C", 1))
    enrollment = enroll(api, api.contact(), sequence)
    run_workers()
    ids = {step["subject"]: {"id": step["id"]} for step in sequence["steps"]} if with_ids else {}
    api.patch(f"sequences/{sequence['id']}/", {"steps": [email_step(name, 1, **ids.get(name, {})) for name in edited]})
    for _ in range(4):
        clock(minutes=61)
    assert ("".join(subjects(smtp)), status_of(api, enrollment)) == (f"A{then_sent}", "completed")


def test_a_shorter_delay_takes_effect_at_once(api, smtp, clock):
    enroll(api, api.contact(), sequence := make_sequence(api))
    run_workers()
    api.patch(f"sequences/{sequence['id']}/", {"steps": [email_step("Reworded"), email_step("Two", 1)]})
    clock(minutes=61)
    assert subjects(smtp) == ["One", "Two"]


def test_conflicts_and_what_force_overrides(api, smtp):
    def kinds(sequence, **more):
        return [each["type"] for each in enroll(api, ada, sequence, 409, **more)["conflicts"]]

    ada, (first, second, third) = api.contact(), (make_sequence(api) for _ in range(3))
    enroll(api, ada, first)
    assert (kinds(first, force=True), kinds(second)) == (["duplicate"], ["parallel"])
    enroll(api, ada, second, force=True)
    api.patch("workspace/", {"daily_touch_limit": 2})
    run_workers()
    assert kinds(third, force=True) == ["rate_limit"]
    with pytest.raises(IntegrityError, match="enrollment_live_once"):
        Enrollment.objects.create(contact_id=ada["id"], sequence_id=first["id"], status="paused")


def test_racing_enrolments_make_one(api):
    body = {"contact": api.contact()["id"], "sequence": make_sequence(api)["id"]}
    responses = at_once(*[lambda: Api(api.key).call("POST", "enrollments/", body)] * 4)
    assert sorted(response.status_code for response in responses) == [201, 409, 409, 409]


@pytest.mark.parametrize(
    ("change", "is_cancelled"),
    [
        *(({"stage": stage}, stage != "sql") for stage in ("customer", "disqualified", "sql")),
        *(({"status": status}, status == "unqualified") for status in ("unqualified", "converted", "nurture")),
        ({"do_not_contact": True}, True),
        ({"email_opted_out": True}, True),
        ({"consent_type": "marketing_email"}, True),
        ({"consent_type": "sms"}, False),
    ],
    ids=str,
)
def test_what_cancels_does_so_at_once_and_for_good(api, smtp, clock, change, is_cancelled):
    ada = api.contact()
    enrollment = enroll(api, ada, make_sequence(api))
    run_workers()
    if "consent_type" in change:
        api.post(f"contacts/{ada['id']}/consents/", change | {"granted": False})
    else:
        api.patch(f"contacts/{ada['id']}/", change)
    assert status_of(api, enrollment) == ("cancelled" if is_cancelled else "active")
    api.patch(f"contacts/{ada['id']}/", {name: ada[name] for name in change if name in ada})
    clock(hours=25)
    assert (len(smtp.messages), len(api.timeline(ada, "nurture_cancel"))) == ((1, 1) if is_cancelled else (2, 0))


def test_pausing_resuming_and_switching_off(api, smtp, clock):
    sequence = make_sequence(api, active=False)
    enrollment = enroll(api, api.contact(), sequence)
    clock(hours=1)
    assert (enrollment["status"], smtp.messages) == ("pending", [])
    api.patch(f"sequences/{sequence['id']}/", {"active": True})
    run_workers()
    api.post(f"enrollments/{enrollment['id']}/pause/", expect=200)
    clock(hours=30)
    assert subjects(smtp) == ["One"]
    api.post(f"enrollments/{enrollment['id']}/resume/", expect=200)
    run_workers()
    assert subjects(smtp) == ["One", "Two"]
    api.post(f"enrollments/{enrollment['id']}/cancel/", expect=409)
    api.delete(f"sequences/{sequence['id']}/", 409)


def test_too_many_bounces_pause_the_sequence_and_tell_the_admin(acme, api, smtp, clock):
    sequence = make_sequence(api)
    for number in range(6):
        enroll(api, api.contact(f"p{number}@example.com"), sequence)
    run_workers()
    states = []
    for mail in smtp.messages[:5]:
        deliver(api, bounce_of(mail, "550 5.1.1 User unknown"))
        states.append(api.get(f"sequences/{sequence['id']}/")["active"])
    clock(hours=25)
    assert (states, len(smtp.messages)) == ([True] * 4 + [False], 6)
    assert "5 bounces in 6 sends" in Notification.objects.get(user=acme.users["admin"]).text


def test_a_dry_run_tells_what_would_go_when_and_sends_nothing(api, smtp, clock):
    clock(to=datetime.fromisoformat("2031-03-03T12:00Z"))
    api.patch("workspace/", {"daily_touch_limit": 2, "quiet_hours_enabled": True})
    ada = api.contact(first_name="Ada")
    write(api, ada)
    steps = [
        email_step("Hi {{ first_name }}"),
        email_step("Two"),
        {"channel": "sms", "body": "x"},
        email_step("{{ city }}"),
    ]
    run = api.get(f"sequences/{make_sequence(api, *steps)['id']}/dry-run/?contact={ada['id']}")["steps"]
    assert [(step["outcome"], step["at"][:13]) for step in run] == [
        ("sent", "2031-03-03T12"),
        ("sent", "2031-03-04T08"),
        ("blocked", "2031-03-04T08"),
        ("held", "2031-03-04T08"),
    ]
    assert (run[0]["subject"], "touch limit" in run[1]["reason"], len(api.list("messages/"))) == ("Hi Ada", True, 1)


def test_a_step_that_is_removed_and_later_put_back_is_not_sent_again(api, smtp, clock):
    enroll(api, api.contact(), sequence := make_sequence(api))
    run_workers()
    for steps in ([email_step("Two", 24)], [email_step("One"), email_step("Two", 24)]):
        api.patch(f"sequences/{sequence['id']}/", {"steps": steps})
    clock(hours=25)
    assert subjects(smtp) == ["One", "Two"]


@pytest.mark.parametrize("becomes", [None, "email"])
def test_editing_a_step_that_has_no_provider_frees_those_who_wait_at_it(api, smtp, becomes):
    ada = api.contact(phone="+12025550143")
    api.post(f"contacts/{ada['id']}/consents/", {"consent_type": "sms", "granted": True})
    enroll(api, ada, sequence := make_sequence(api, email_step("One", channel="sms"), email_step("Two")))
    run_workers()
    text, (first, second) = newest_message(api), sequence["steps"]
    assert text["awaits_release"]
    api.patch(
        f"sequences/{sequence['id']}/", {"steps": [first | {"channel": becomes}, second] if becomes else [second]}
    )
    run_workers()
    assert subjects(smtp) == (["One", "Two"] if becomes else ["Two"])
    api.post(f"messages/{text['id']}/resend/", expect=409)


def test_a_waiting_step_that_goes_to_another_channel_and_back_is_sent_once(api, smtp, clock):
    ada = api.contact()
    enrollment = enroll(api, ada, sequence := make_sequence(api, email_step("For {{ first_name }}", 1)))
    clock(minutes=61)
    for change in ({"channel": "task", "delay_hours": 9}, {}):
        api.patch(f"sequences/{sequence['id']}/", {"steps": [sequence["steps"][0] | change]})
        run_workers()
    api.patch(f"contacts/{ada['id']}/", {"first_name": "Ada"})
    clock(days=1)
    assert (subjects(smtp), status_of(api, enrollment)) == (["For Ada"], "completed")


def test_a_message_that_comes_out_empty_is_held(api, smtp):
    enroll(api, api.contact(), make_sequence(api, email_step("One", body="{{ job_title | }}")))
    run_workers()
    assert (smtp.messages, "is empty" in newest_message(api)["reason"]) == ([], True)
