import pytest

from crm.privacy import retention
from nukipa.core.actors import Actor
from nukipa.core.jobs import schedule
from nurture.conversations.states import replay
from tests.support.database import run_workers
from tests.support.importing import run_import


def policy_for(api, entity, **changes):
    (policy,) = [each for each in api.list("retention-policies/") if each["entity_type"] == entity]
    return api.patch(f"retention-policies/{policy['id']}/", changes)


def confirm(api, policy):
    return api.post(f"retention-policies/{policy['id']}/confirm/", expect=200)


def due(api, policy):
    return api.get(f"retention-policies/{policy['id']}/preview/")["count"]


def night():
    schedule.do_chores()
    run_workers()


def test_the_defaults_destroy_nothing_until_confirmed_and_a_stricter_policy_needs_it_again(api, clock):
    listed = [(each["entity_type"], each["days"], each["action"]) for each in api.list("retention-policies/")]
    assert listed == [("contact", 730, "anonymize"), ("activity", 365, "delete"), ("deal", 1095, "archive")]
    ada, policy = api.contact(), policy_for(api, "contact")
    clock(days=2000)
    night()
    api.post(f"retention-policies/{policy['id']}/run/", expect=409)
    assert (due(api, policy), api.fresh(ada)["erased_at"], len(api.timeline(ada))) == (1, None, 1)
    confirm(api, policy)
    assert policy_for(api, "contact", days=800)["confirmed_at"]
    assert policy_for(api, "contact", days=799)["confirmed_at"] is None
    api.post("retention-policies/", {"entity_type": "contact", "days": 5}, 409)
    assert "action" in api.post("retention-policies/", {"entity_type": "activity", "action": "archive"}, 400)
    confirm(api, policy_for(api, "contact", enabled=False))
    clock(days=1)
    night()
    assert api.fresh(ada)["erased_at"] is None


def test_idle_contacts_are_anonymised_in_batches_and_the_rest_are_spared(api, clock, monkeypatch):
    monkeypatch.setitem(retention.BATCH, "contact", 2)
    leads = {
        name: api.contact(f"{name}@example.com") for name in ("idle", "no", "imported", "noted", "dealing", "paying")
    }
    proof = {"consent_type": "marketing_email", "granted": False, "ip_address": "203.0.113.9"}
    api.post(f"contacts/{leads['no']['id']}/consents/", proof)
    api.post("deals/", {"name": "Fleet", "contact": leads["dealing"]["id"]})
    api.patch(f"contacts/{leads['paying']['id']}/", {"stage": "customer"})
    for entity in ("contact", "activity"):
        confirm(api, policy_for(api, entity))
    clock(days=300)
    api.post(f"contacts/{leads['noted']['id']}/notes/", {"text": "Still talking"})
    run_import(api, "email,job title\nimported@example.com,CTO\n")
    for days in (400, 31):
        clock(days=days)
        night()
    assert api.timeline(leads["noted"]) == []
    assert [name for name, lead in leads.items() if api.fresh(lead)["erased_at"]] == ["idle", "no", "imported"]
    assert api.list(f"contacts/{leads['no']['id']}/consents/")[0]["ip_address"] == "203.0.113.9"
    assert [api.contact(f"{name}@example.com")["email_opted_out"] for name in ("idle", "no")] == [False, True]
    assert api.timeline(leads["paying"], "contact_created")


@pytest.mark.parametrize("action", ["delete", "anonymize"])
def test_old_activities_go_and_replay_stays_right(api, acme, clock, action):
    lead = api.contact(phone="+12125550100", is_test=True)
    api.post(f"contacts/{lead['id']}/consents/", {"consent_type": "sms", "granted": True})
    for text in ("Marmalade", "Marmalade, call me today", "More marmalade"):
        api.post(f"contacts/{lead['id']}/sandbox-answer/", {"channel": "sms", "body": text}, 204)
    policy = confirm(api, policy_for(api, "activity", action=action))
    clock(days=366)
    api.post(f"contacts/{lead['id']}/notes/", {"text": "New"})
    night()
    assert "armalade" not in str(api.timeline(lead))
    assert len(api.timeline(lead, "sms_received")) == (2 if action == "delete" else 3)
    assert api.timeline(lead, "consent")[0]["body"]["granted"]
    assert (api.timeline(lead, "note")[0]["body"], due(api, policy)) == ({"text": "New"}, 0)
    assert list(replay(Actor.system("test"), write=False)) == []
    assert acme.browser().get(f"/leads/{lead['id']}/").status_code == 200


def test_deleting_contacts_keeps_those_on_whom_proof_hangs(api, clock):
    plain, consenting = api.contact(do_not_contact=True), api.contact("bob@example.com")
    api.post(f"contacts/{consenting['id']}/consents/", {"consent_type": "sms", "granted": True})
    policy = confirm(api, policy_for(api, "contact", action="delete", days=10))
    clock(days=11)
    api.post(f"retention-policies/{policy['id']}/run/", expect=202)
    run_workers()
    api.get(f"contacts/{plain['id']}/", 404)
    assert (api.fresh(consenting)["first_name"], due(api, policy)) == ("Anonymized", 0)
    assert api.contact()["do_not_contact"]


def test_what_is_archived_leaves_the_pages_until_it_is_active_again(api, acme, clock):
    ada = api.contact(first_name="Adaline")
    lost, _ = (api.post("deals/", {"name": f"A {stage} one", "stage": stage}) for stage in ("lost", "new"))
    confirm(api, policy_for(api, "contact", action="archive"))
    confirm(api, policy_for(api, "deal"))
    clock(days=1096)
    night()
    browser = acme.browser()
    board = browser.get("/deals/").text
    assert ("A lost one" in board, "A new one" in board) == (False, True)
    assert api.get(f"deals/{lost['id']}/")["archived_at"]
    assert ["Adaline" in browser.get(f"/leads/{query}").text for query in ("", "?archived=true", "?q=ada")] == [
        False,
        True,
        True,
    ]
    api.post(f"contacts/{ada['id']}/notes/", {"text": "She rang"})
    assert "Adaline" in browser.get("/leads/").text
