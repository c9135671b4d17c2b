from datetime import timedelta
from functools import partial

import pytest
from django.db import ProgrammingError, connection, transaction
from django.utils import timezone

from crm.contacts import matching
from crm.contacts.models import ERASED, ERASED_DOMAIN, Contact
from crm.duplicates import finding
from crm.timeline.models import Activity
from nukipa.core.actors import Actor
from nukipa.core.events import services as events
from nurture.conversations.states import replay
from nurture.sequences.models import Enrollment
from tests.support.database import at_once, run_workers
from tests.support.importing import run_import
from tests.support.outreach import ANY_HOUR, deliver, email_step, enroll, link_in, make_sequence, subjects


def merge(api, survivor, duplicate, expect=200, **choices):
    return api.post(f"contacts/{survivor['id']}/merge/", {"duplicate": duplicate["id"], **choices}, expect)


def text(api, contact, body):
    api.post(f"contacts/{contact['id']}/sandbox-answer/", {"channel": "sms", "body": body}, 204)


@pytest.fixture
def ada(api):
    more = {"custom": {"plan": "Pro"}, "external_ids": {"hubspot": "1"}, "tags": ["a"]}
    return api.contact(first_name="Ada", job_title="CTO", phone="+12125550100", **more)


@pytest.fixture
def twin(api, ada):
    more = {"custom": {"plan": "Free", "seats": 4}, "external_ids": {"hubspot": "2", "pipedrive": "3"}, "tags": ["b"]}
    return api.contact(
        "ada@work.example", last_name="Byron", job_title="Founder", phone="+12125550101", stage="sql", **more
    )


def test_a_merge_loses_nothing(api, acme, ada, twin):
    api.post("deals/", {"name": "Fleet", "contact": twin["id"]})
    api.post("tasks/", {"title": "Ring", "contact": twin["id"]})
    api.post(f"contacts/{twin['id']}/consents/", {"consent_type": "sms", "granted": True})
    run_workers()
    before = {each["id"] for contact in (ada, twin) for each in api.timeline(contact)}
    merged = merge(api, ada, twin, take=["job_title"])
    assert merged == merged | {
        **{"id": ada["id"], "first_name": "Ada", "last_name": "Byron", "job_title": "Founder", "stage": "sql"},
        **{"email": "ada@example.com", "other_addresses": ["ada@work.example", "+12125550101"], "tags": ["a", "b"]},
        "custom": {"plan": "Pro", "seats": 4},
        "external_ids": {"hubspot": "1", "hubspot_2": "2", "pipedrive": "3"},
    }
    assert before < {each["id"] for each in api.timeline(ada)}
    set_aside = api.timeline(ada, "merge")[0]["body"]["set_aside"]
    assert (set_aside["job_title"], set_aside["custom.plan"]) == ("CTO", "Free")
    for path in (f"deals/?contact={ada['id']}", f"tasks/?contact={ada['id']}", f"contacts/{ada['id']}/consents/"):
        assert len(api.list(path)) == 1
    assert [each["id"] for each in api.list("contacts/")] == [ada["id"]]
    assert "Merged with Byron" in acme.browser().get(f"/leads/{ada['id']}/").text
    assert "contact.merged" in [each["action"] for each in api.list("audit-log/")]
    with pytest.raises(ProgrammingError), transaction.atomic():
        Activity.objects.update(kind="note")


def test_the_old_id_and_addresses_lead_to_the_survivor_through_further_merges(api, acme, ada, twin, visitor):
    merge(api, ada, twin)
    last = api.contact("lovelace@example.com")
    merge(api, last, ada)
    assert api.fresh(twin)["id"] == last["id"]
    api.post(f"contacts/{twin['id']}/notes/", {"text": "By the old id"})
    assert api.post("deals/", {"name": "Fleet", "contact": twin["id"]})["contact"] == last["id"]
    assert acme.browser().get(f"/leads/{twin['id']}/").url == f"/leads/{last['id']}/"
    api.post("contacts/", {"email": "ada@work.example"}, 409)
    api.post("contacts/upsert/", {"email": "ADA@work.example", "job_title": "Countess"}, 200)
    api.post("contacts/upsert/", {"phone": "+12125550101"}, 200)
    visitor.post(api.post("forms/", {"name": "Sales"})["submit_url"], {"email": "ada@example.com"})
    assert run_import(api, "email,last name\nada@work.example,King\n")["counts"]["updated"] == 1
    (only,) = api.list("contacts/")
    assert (only["email"], only["phone"], only["job_title"]) == ("lovelace@example.com", "+12125550100", "Countess")
    assert api.list("contacts/?email=ada@work.example") == [only]
    swapped = api.patch(f"contacts/{last['id']}/", {"email": "ada@work.example"})
    assert sorted(swapped["other_addresses"]) == ["+12125550101", "ada@example.com", "lovelace@example.com"]
    api.post(f"contacts/{last['id']}/remove-address/", {"address": "ada@example.com"}, 200)
    api.contact("ada@example.com")


def test_the_stricter_opt_out_holds_and_staff_cannot_lift_it(api, ada, twin):
    run_import(api, "email,email_opted_out\nada@work.example,true\n")
    api.post(f"contacts/{twin['id']}/consents/", {"consent_type": "sales_outreach", "granted": False})
    api.post(f"contacts/{ada['id']}/consents/", {"consent_type": "sales_outreach", "granted": True})
    enrollment = enroll(api, ada, make_sequence(api, email_step("One", 1)))
    assert merge(api, ada, twin)["email_opted_out"]
    assert api.get(f"enrollments/{enrollment['id']}/")["status"] == "cancelled"
    api.patch(f"contacts/{ada['id']}/", {"email_opted_out": False}, 409)
    api.post(f"contacts/{ada['id']}/remove-address/", {"address": "ada@work.example"}, 409)
    assert api.list(f"contacts/{ada['id']}/consents/")[0]["granted"] is False


def test_nobody_gets_a_step_twice_and_old_mail_still_works(api, ada, twin, smtp, clock, visitor):
    sequence = make_sequence(api, email_step("One"), email_step("Two", 24), email_step("Three", 24))
    enroll(api, twin, sequence)
    run_workers()
    enroll(api, ada, sequence)
    merge(api, ada, twin)
    assert sorted(each["status"] for each in api.list("enrollments/")) == ["active", "cancelled"]
    clock(hours=25)
    run_workers()
    assert [each.removeprefix("Re: ") for each in subjects(smtp)] == ["One", "Two"]
    answer = deliver(api, b"From: ada@work.example\r\nSubject: Hello\r\n\r\nTell me more")
    assert answer["contact"] == ada["id"]
    visitor.post(link_in(smtp.messages[0], "u"))
    assert api.fresh(ada)["email_opted_out"]


def test_two_conversations_become_one_that_replays_to_the_same_state(api):
    api.patch("workspace/", ANY_HOUR)
    one, two, three = (api.contact(f"{n}@example.com", phone=f"+1212555010{n}", is_test=True) for n in range(3))
    text(api, one, "call me today")
    text(api, two, "call me now")
    assert merge(api, one, two)["lead_state"] == "in_call_queue"
    assert (len(api.list("call-queue/")), len(api.list("inbox/")), len(api.list("messages/"))) == (1, 1, 2)
    text(api, three, "STOP")
    merged = merge(api, one, three)
    assert (merged["lead_state"], merged["do_not_contact"], api.list("call-queue/")) == ("suppressed", True, [])
    assert list(replay(Actor.system("test"), write=False)) == []


def test_a_merge_that_fails_or_is_refused_changes_nothing(api, acme, rival, ada, twin, monkeypatch):
    merge(api, ada, ada, 400)
    merge(api, ada, rival.api.contact(), 400)
    merge(api, ada, twin, 400, take=["id"])
    merge(api, ada, twin, 400, take=["job_title"], keep=["job_title"])
    merge(api, ada, api.contact("test@example.com", is_test=True), 409)
    monkeypatch.setitem(events._at_once, "crm.contact.merged", [lambda event: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        merge(api, ada, twin)
    assert (api.fresh(ada), api.fresh(twin)) == (ada, twin)
    with rival.scope(), pytest.raises(Exception, match="of this workspace"), connection.cursor() as cursor:
        cursor.execute("SELECT merge_contacts(%s, %s, NULL, gen_random_uuid())", [ada["id"], twin["id"]])


def test_opposite_merges_at_once_leave_one_contact(api, ada, twin):
    post = partial(api.call, "POST")
    calls = [partial(post, f"contacts/{a['id']}/merge/", {"duplicate": b["id"]}) for a, b in ((ada, twin), (twin, ada))]
    assert sorted(each.status_code for each in at_once(*calls)) == [200, 400]
    assert Contact.objects.count() == 1


def test_suggestions_find_one_person_but_not_colleagues_and_stay_dismissed(api):
    for email, first_name, last_name, more in [
        ("jo@example.com", "José", "Núñez", {"company_name": "Acme"}),
        ("jn@example.com", "jose", "nunez", {"company_name": "ACME"}),
        ("kim@example.com", "Kim", "Lee", {"phone": "+12125550100"}),
        ("kl@example.com", "Kimberly", "", {"phone": "+12125550100"}),
        ("colleague@example.com", "Sam", "Fox", {"phone": "+12125550100"}),
        ("max@example.com", "", "", {}),
        ("max+crm@example.com", "", "", {}),
    ]:
        api.contact(email, first_name=first_name, last_name=last_name, **more)
    run_workers()
    found = api.list("duplicates/")
    assert sorted(each["reason"] for each in found) == [
        "The same mailbox",
        "The same name and company",
        "The same phone",
    ]
    api.post(f"duplicates/{found[0]['id']}/dismiss/", expect=200)
    run_import(api, "email,phone,first name\nsam@example.com,+12125550100,Sam\n")
    assert len(api.list("duplicates/")) == 3


def test_a_reply_on_one_record_ends_what_the_other_was_in_by_then(api, clock):
    api.patch("workspace/", ANY_HOUR)
    one, two, three = (api.contact(f"{n}@example.com", phone=f"+1212555010{n}", is_test=True) for n in range(3))
    before = enroll(api, one, make_sequence(api, email_step("One", 24)))
    text(api, two, "no thanks, not interested")
    after = enroll(api, three, make_sequence(api, email_step("Two", 24)))
    merge(api, one, two)
    merge(api, one, three)
    assert [api.get(f"enrollments/{each['id']}/")["status"] for each in (before, after)] == ["completed", "active"]


def test_the_reason_for_a_status_and_the_tier_of_a_win_survive(api, ada, twin):
    api.post(f"contacts/{ada['id']}/status/", {"status": "unqualified", "reason": "No budget"}, 200)
    assert merge(api, ada, twin)["disqualified_reason"] == "No budget"
    assert len(api.timeline(ada, "status_change")) == 1
    won = api.contact("won@example.com")
    api.post(f"contacts/{won['id']}/score/override/", {"score": 100, "reason": "Keen"}, 200)
    won = api.patch(f"contacts/{won['id']}/", {"stage": "customer", "status": "converted"})
    merged = merge(api, ada, won)
    assert (merged["status"], merged["stage_changed_at"]) == ("converted", won["stage_changed_at"])
    assert [(bar["label"], bar["converted"]) for bar in api.get("reports/")["tiers"]] == [("Sales ready", 1)]


def test_the_erased_are_neither_suggested_nor_merged(api, ada):
    gone = [api.contact(f"{n}@example.com", company_name="Acme") for n in range(2)]
    for each in gone:
        Contact.objects.filter(pk=each["id"]).update(
            **ERASED, email=f"{each['id']}{ERASED_DOMAIN}", erased_at=timezone.now()
        )
    api.post("duplicates/search/", expect=202)
    run_workers()
    assert api.list("duplicates/") == []
    merge(api, ada, gone[0], 409)
    merge(api, gone[0], ada, 409)


def test_a_suggestion_about_a_third_contact_passes_to_the_survivor(api, ada, twin):
    third = api.contact("third@example.com", phone=twin["phone"])
    run_workers()
    merge(api, ada, twin)
    assert [{each["first"], each["second"]} for each in api.list("duplicates/")] == [{ada["id"], third["id"]}]


def test_a_namesake_is_found_in_a_large_company(api, monkeypatch):
    monkeypatch.setattr(finding, "MOST_CANDIDATES", 2)
    for number, name in enumerate(["Al", "Bo", "Cy", "Zoë", "zoe"]):
        api.contact(f"{number}@example.com", first_name=name, last_name="Fox", company_name="Acme")
    run_workers()
    assert len(api.list("duplicates/")) == 1


@pytest.mark.parametrize("few", [1000, 1])
def test_search_finds_a_part_of_a_second_address(api, ada, twin, monkeypatch, few):
    monkeypatch.setattr(matching, "FEW", few)
    others = [api.contact(f"{n}@work.example", tags=["c"])["id"] for n in range(2)]
    merge(api, ada, twin)
    for query, expected in {
        "q=@WORK": {ada["id"], *others},
        "q=@work&tag=b": {ada["id"]},
        "q=@work&tag=c": set(others),
        "q=555-0101": {ada["id"]},
    }.items():
        assert {each["id"] for each in api.list(f"contacts/?{query}")} == expected, query


def test_a_pause_and_an_absence_pass_to_the_enrolment_that_goes_on(api, ada, twin):
    sequence, back_at = make_sequence(api, email_step("One", 24)), timezone.now() + timedelta(days=9)
    kept, spare = (enroll(api, each, sequence) for each in (ada, twin))
    api.post(f"enrollments/{spare['id']}/pause/", expect=200)
    Enrollment.objects.filter(pk=spare["id"]).update(not_before=back_at)
    merge(api, ada, twin)
    stored = Enrollment.objects.get(pk=kept["id"])
    assert (stored.status, stored.not_before, stored.due_at) == ("paused", back_at, back_at)
