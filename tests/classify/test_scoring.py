from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from classify.scoring.engine import Signal, calculate
from classify.scoring.policy import DEFAULT_POLICY
from classify.scoring.rules import SIGNALS
from crm.contacts.models import Contact
from nukipa.core.events.delivery import deliver_next
from nukipa.core.events.models import Event
from nukipa.core.jobs import schedule
from nukipa.core.notifications.models import Notification
from tests.support.cast import Browser, published
from tests.support.database import run_workers

CTO = {"job_title": "CTO", "company_name": "Northwind", "phone": "+12125550100"}


def score_of(api, contact):
    run_workers()
    return api.get(f"contacts/{contact['id']}/score/")


def view_pricing(api, times=1):
    for _ in range(times):
        api.post("events/", {"email": "ada@example.com", "name": "page_view", "properties": {"url": "/pricing"}})
        run_workers()


@pytest.mark.parametrize(
    ("score", "tier"),
    [(0, "COLD"), (49, "COLD"), (50, "WARM"), (69, "WARM"), (70, "HOT"), (89, "HOT"), (90, "SALES_READY")],
)
def test_tier_boundaries(score, tier):
    assert DEFAULT_POLICY.tier_of(score) == tier


def test_words_match_whole():
    scores = [
        calculate(DEFAULT_POLICY, {"job_title": title}, []).score for title in ("doctor", "international", "co-founder")
    ]
    assert scores == [0, 0, 18]


def test_behaviour_halves_each_half_life_and_ends_at_90_days():
    parts = [calculate(DEFAULT_POLICY, {}, [Signal("form_submission", "", age)]).breakdown for age in (0, 30, 89, 90)]
    assert [(part["behavioral"], part["intent"]) for part in parts] == [(30, 35), (15, 35), (4, 35), (0, 0)]


@given(
    st.lists(
        st.builds(Signal, st.sampled_from(list(SIGNALS)), st.sampled_from(["", "pricing demo"]), st.integers(0, 120))
    )
)
def test_a_score_is_its_weighted_reasons_and_never_rises_with_age(signals):
    result = calculate(DEFAULT_POLICY, {"job_title": "cto"}, signals)
    for component, points in result.breakdown.items():
        assert points == min(100, sum(each["points"] for each in result.reasons if each["component"] == component))
    exact = sum(
        result.breakdown[name] * weight
        for name, weight in (("firmographic", 0.4), ("behavioral", 0.35), ("intent", 0.25))
    )
    assert abs(result.score - exact) <= 0.5001
    older = [signal._replace(age_days=signal.age_days + 7) for signal in signals]
    assert calculate(DEFAULT_POLICY, {"job_title": "cto"}, older).score <= result.score


def test_a_new_lead_is_scored_and_explained(api):
    contact = api.contact(**CTO)
    run_workers()
    assert (api.fresh(contact)["lead_score"], api.fresh(contact)["score_tier"]) == (36, "COLD")
    assert score_of(api, contact)["reasons"][0] == {
        "component": "firmographic",
        "points": 45,
        "text": "Job title mentions “cto”",
    }
    assert published("crm.contact.scored") == [
        {
            **{"contact_id": contact["id"], "score": 36, "tier": "COLD", "previous_tier": None, "tier_changed": True},
            "breakdown": {"firmographic": 90, "behavioral": 0, "intent": 0},
        }
    ]


def test_free_mail_and_our_own_notes_earn_nothing(api):
    contact = api.contact("ada@gmail.com")
    api.post(f"contacts/{contact['id']}/notes/", {"text": "pricing demo"})
    assert score_of(api, contact)["score"] == 0


def test_rising_through_the_tiers_is_told_once_each(acme, api):
    contact = api.contact(**CTO)
    Browser().post(
        api.post("forms/", {"name": "Contact"})["submit_url"], {"email": "ada@example.com", "message": "A demo?"}
    )
    assert score_of(api, contact)["tier"] == "WARM"
    view_pricing(api, 6)
    assert [each["body"]["tier"] for each in api.timeline(contact, "score_change")] == ["SALES_READY", "HOT", "WARM"]
    assert [len(published(name)) for name in ("crm.lead.qualified", "notification.urgent")] == [1, 1]
    assert {each.user_id for each in Notification.objects.all()} == {acme.users["admin"].pk, acme.users["rep"].pk}
    assert api.fresh(contact)["stage"] == "lead"


def test_editing_a_company_rescores_its_people(api):
    contact = api.contact(**CTO)
    run_workers()
    api.patch(f"companies/{contact['company']}/", {"size": 20})
    assert score_of(api, contact)["breakdown"]["firmographic"] == 100


def test_the_nightly_batch_decays_only_what_can_decay(api):
    contact, still = api.contact(), api.contact("bob@example.com")
    view_pricing(api)
    before = score_of(api, still)
    assert score_of(api, contact)["breakdown"]["behavioral"] == 16
    with time_machine.travel(timezone.now() + timedelta(days=30, hours=1)):
        schedule.do_chores()
        assert score_of(api, contact)["breakdown"]["behavioral"] == 8
        assert score_of(api, still) == before


def test_an_override_needs_a_reason_is_audited_and_holds(acme, api):
    contact = api.contact(owner_user_id=str(acme.users["rep"].pk))
    path = f"contacts/{contact['id']}/score/override/"
    assert "reason" in api.post(path, {"score": 95}, 400)
    assert "score" in api.post(path, {"score": True, "reason": "x"}, 400)
    api.post(path, {"score": 95, "reason": "Met in person"}, 200)
    view_pricing(api)
    score = score_of(api, contact)
    assert (score["score"], score["tier"], score["override"]["calculated"]) == (95, "SALES_READY", 19)
    assert (
        api.list("audit-log/")[0]["details"]["reason"] == api.timeline(contact, "score_override")[0]["body"]["reason"]
    )
    assert [each.user_id for each in Notification.objects.all()] == [acme.users["rep"].pk]
    assert api.delete(path, 200)["score"] == 19


def test_a_workspace_edits_its_own_policy(api, rival):
    ours, theirs = api.contact(tags=["VIP"]), rival.api.contact(tags=["VIP"])
    rule = {"component": "firmographic", "subject": "tag", "operator": "contains", "value": "vip", "points": 60}
    api.patch(
        "scoring/",
        {"weights": {"firmographic": 100, "behavioral": 0, "intent": 0}, "thresholds": {"HOT": 60}, "rules": [rule]},
    )
    assert (score_of(api, ours)["tier"], score_of(rival.api, theirs)["tier"]) == ("HOT", "COLD")
    errors = api.patch(
        "scoring/", {"weights": {"intent": 5}, "thresholds": {"WARM": 95}, "rules": [rule | {"value": ""}]}, 400
    )
    assert set(errors) == {"weights", "thresholds", "rules"}


def test_demo_leads_are_marked_and_scored_as_the_rules_would(acme, api):
    from classify.scoring.services import rescore
    from nukipa.demo.services import add_leads

    add_leads(40)
    add_leads(20)
    stored = dict(Contact.objects.values_list("id", "lead_score"))
    assert {each.pk: each.lead_score for each in rescore(list(stored))} == stored
    for lead in api.list("contacts/"):
        assert lead["is_test"]
        assert lead["score_fit"] is None
        assert lead["email"].endswith((".example", "@example.com"))
        assert lead["phone"] is None or lead["phone"][5:10] == "55501"
    assert len(stored) == 60


def test_who_a_lead_is_shows_no_intent(api):
    sent = {"email": "sales@demo.example", "name": "Pat Price", "company": "Budget Cars", "message": "Hello"}
    Browser().post(api.post("forms/", {"name": "Demo"})["submit_url"], sent)
    assert score_of(api, api.list("contacts/")[0])["breakdown"]["intent"] == 35


def test_a_lead_that_cools_overnight_does_not_look_active(api):
    contact = api.contact(**CTO)
    view_pricing(api, 3)
    before = api.fresh(contact)
    with time_machine.travel(timezone.now() + timedelta(days=91)):
        schedule.do_chores()
        run_workers()
    after = api.fresh(contact)
    assert (before["score_tier"], after["score_tier"]) == ("WARM", "COLD")
    assert after["last_activity_at"] == before["last_activity_at"]


def test_waiting_leads_are_scored_together_and_a_busy_one_holds_up_no_other(api, owner):
    ids = [api.contact(f"{number}@example.com")["id"] for number in range(4)]
    Event.objects.exclude(pending=["score"]).update(due_at=None)
    with owner.transaction():
        owner.execute("SELECT FROM contacts_contact WHERE id = %s FOR UPDATE", [ids[2]])
        assert deliver_next()
    assert [api.fresh({"id": each})["lead_score"] is not None for each in ids] == [True, True, False, True]
    run_workers()
    assert api.fresh({"id": ids[2]})["lead_score"] is not None
