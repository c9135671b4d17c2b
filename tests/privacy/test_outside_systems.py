"""Erasure and retention, together with enrichment, sync and webhooks."""

import pytest
from django.db import connection

from classify.enrichment.models import Answer, ContactProfile, Usage
from crm.contacts.models import Contact
from crm.sync.files import file_out
from crm.sync.models import SyncLink
from crm.sync.sharing import may_leave
from nukipa.core.actors import Actor
from nukipa.core.webhooks.models import Delivery
from tests.privacy.test_erasure import EMAIL, PHONE, approve, ask, erase, where_traces_are
from tests.privacy.test_retention import confirm, due, policy_for
from tests.support.database import run_workers
from tests.support.enrichment import apollo_person, connector, enrich
from tests.support.fakes import FakeServer
from tests.sync.conftest import Pair
from tests.sync.fakes import FakeHubSpot, FakeSalesforce

NAME = {"first_name": "Zephyrine", "last_name": "Quillfeather"}


@pytest.fixture
def outside(api, configure, monkeypatch):
    configure(ALLOW_PRIVATE_HOSTS=True)
    with FakeHubSpot() as crm, FakeServer() as receiver, connector(api) as connect:
        monkeypatch.setenv("NUKIPA_HUBSPOT_BASE_URL", crm.url)
        api.post("webhooks/", {"url": receiver.url})
        api.patch("enrichment/settings/", {"company_order": [], "email_order": []})
        yield Pair(api, crm), receiver, connect("apollo")


def expire(api, clock, action):
    policy = confirm(api, policy_for(api, "contact", action=action, days=10))
    clock(days=11)
    api.post(f"retention-policies/{policy['id']}/run/", expect=202)
    run_workers()
    return policy


def test_one_who_was_enriched_synced_and_sent_out_is_erased_and_stays_away(api, owner, outside):
    hubspot, receiver, apollo = outside
    apollo.script.append(apollo_person(title="Marmalade chief", **NAME))
    person = api.contact(EMAIL, phone=PHONE)
    enrich(api, person)
    hubspot.start(conflict_strategy="manual")
    (key,) = hubspot.fake.records
    hubspot.fake.edit(key, job_title="Marmalade there")
    hubspot.fake.refused_value = "Zephyrinette"
    hubspot.edit(person, job_title="Marmalade here", first_name="Zephyrinette")
    hubspot.sync()
    assert (len(api.list("sync-conflicts/")), len(api.list("sync-parked/"))) == (1, 1)
    places = {place for place, _ in where_traces_are(owner)}
    assert {"enrichment_answer", "sync_synclink", "sync_syncconflict", "webhooks_delivery"} < places
    stale, writes = Contact.objects.get(), list(hubspot.fake.writes)
    receiver.requests.clear()

    done = erase(api, person)
    assert (done["recipients"], may_leave(stale)) == (["127.0.0.1", "Apollo", "HubSpot"], False)
    assert [(each.json["type"], each.json["data"]) for each in receiver.requests] == [
        ("crm.compliance.erasure_completed", {"contact_id": person["id"], "request_id": done["id"]})
    ]
    hubspot.fake.edit(key, email="zq.work@example.com", phone="")
    hubspot.fake.add(email=EMAIL, **NAME)
    hubspot.fake.add(phone=PHONE, **NAME)
    assert hubspot.sync()["status"] == "succeeded"
    assert (hubspot.only()["first_name"], hubspot.fake.writes) == ("Anonymized", writes)
    assert where_traces_are(owner) == set()


def test_a_lookup_in_flight_cannot_write_back(api, owner, outside):
    def erase_meanwhile(request):
        approve(api, asked)
        connection.close()
        return apollo_person(**NAME)

    outside[2].script.append(erase_meanwhile)
    asked = ask(api, api.contact(EMAIL, enrich=True))
    run_workers()
    assert "Apollo" in api.get(f"privacy-requests/{asked['id']}/")["recipients"]
    assert where_traces_are(owner) == set()


def test_a_record_known_only_by_an_imported_short_id_stays_away(api, monkeypatch):
    with FakeSalesforce() as fake:
        monkeypatch.setenv("NUKIPA_SALESFORCE_BASE_URL", fake.url)
        key = fake.add(email="zq.work@example.com", **NAME)
        assert erase(api, api.contact(EMAIL, external_ids={"salesforce": key[:15]}))["recipients"] == ["Salesforce"]
        salesforce = Pair(api, fake)
        assert salesforce.start()["status"] == "succeeded"
        assert salesforce.only()["first_name"] == "Anonymized"


@pytest.mark.parametrize("action", ["anonymize", "delete"])
def test_retention_reaches_everyone_in_a_batch(api, owner, outside, clock, action):
    hubspot, _, apollo = outside
    apollo.script += [apollo_person(**NAME)] * 3
    for address in (EMAIL, "zq.old@example.com"):
        enrich(api, api.contact(address))
    hubspot.start()
    api.delete(hubspot.path)
    api.contact("zq.work@example.com", external_ids={"hubspot": hubspot.fake.add(email="zq.work@example.com")})
    expire(api, clock, action)
    assert where_traces_are(owner) == set()
    for model in (Answer, ContactProfile, Usage, Delivery):
        assert not model.objects.exclude(contact_id=None).exists()
    assert dict(SyncLink.objects.values_list("remote_id", "state")) == dict.fromkeys(hubspot.fake.records, "erased")
    hubspot.start()
    assert not Contact.objects.filter(erased_at=None).exists()


def test_retention_waits_for_an_open_request(api, clock):
    person = api.contact(EMAIL)
    policy = policy_for(api, "contact", days=1)
    clock(days=2)
    assert due(api, policy) == 1
    ask(api, person)
    assert due(api, policy) == 0


def test_a_fetched_sync_file_is_a_recipient_of_those_who_were_there(api):
    connection = api.post("connections/", {"provider": "csv", "credentials": {}, "config": {}})
    approve_sync = api.post(f"connections/{connection['id']}/sync/", expect=202)
    api.post(f"approvals/{approve_sync['approval_id']}/approve/", expect=200)
    run_workers()
    before = api.contact(EMAIL)
    file_out(Actor.system("test")).file_to_stream.close()
    assert [ask(api, each)["recipients"] for each in (before, api.contact())] == [["CSV"], []]
