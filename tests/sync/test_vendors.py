"""What must hold with each CRM, and what is peculiar to one."""

import time_machine
from django.utils import timezone

from crm.sync.engine import BEGINNING
from crm.sync.vendors.hubspot import HubSpot
from nukipa.core.connections.models import Connection
from nukipa.core.jobs.models import Job
from nukipa.core.notifications.models import Notification
from tests.support.database import run_workers
from tests.sync.fakes import ago


def test_changes_travel_both_ways_once(crm, api):
    fake = crm.fake
    theirs = fake.add(email="Bo@Example.com", first_name="Bo", last_name="Ek", company_name="Fjord")
    ours = api.contact("o'hara@example.com", first_name="Mary Ann", last_name="Hara", company_name="Tara")
    assert crm.start()["status"] == "succeeded"
    (bo,), made = api.list("contacts/?email=bo@example.com"), api.fresh(ours)["external_ids"][fake.name]
    assert (bo["last_name"], bo["company_name"], bo["external_ids"]) == ("Ek", "Fjord", {fake.name: theirs})
    assert (fake.value(made, "email"), fake.value(made, "company_name")) == ("o'hara@example.com", "Tara")
    crm.assert_quiet()

    fake.edit(theirs, email="bo@new.example", last_name="Berg")
    crm.edit(bo, phone="+12125550123")
    crm.sync()
    assert [api.fresh(bo)[name] for name in ("email", "last_name")] == ["bo@new.example", "Berg"]
    assert (fake.value(theirs, "phone"), len(fake.writes), len(fake.records)) == ("+12125550123", 2, 2)
    assert (len(api.timeline(bo, "sync_in")), len(api.timeline(bo, "sync_out"))) == (2, 1)
    assert api.fresh(ours)["first_name"] == "Mary Ann"
    crm.assert_quiet()


def test_a_failed_run_goes_on_from_its_last_page(crm, api):
    for number, days in enumerate([9, 8, 7, 7, 7, 6]):
        crm.fake.add(ago(days=days).replace(hour=0, minute=0, second=0, microsecond=0), email=f"p{number}@example.com")
    crm.fake.script += [crm.fake.answer, (503, b"Down")]
    assert crm.start()["status"] == "queued"
    assert len(api.list("contacts/")) == 2
    crm.fake.edit(min(crm.fake.records), ago(days=10), first_name="Behind the cursor")  # Shows if it is read again.
    assert crm.sync()["status"] == "succeeded"
    assert [each["first_name"] for each in api.list("contacts/")] == [""] * 6
    assert "503" in api.list("sync-runs/")[-1]["error"]


def test_a_refused_record_is_parked_until_it_changes(crm, api):
    contact, crm.fake.refused_value = api.contact(last_name="Bad"), "Bad"
    api.contact("fine@example.com")
    assert crm.start()["status"] == "succeeded"
    (parked,) = api.list("sync-parked/")
    assert (parked["contact"], "Not allowed here" in parked["problem"]) == (contact["id"], True)
    crm.assert_quiet()
    crm.edit(contact, last_name="Good")
    run_workers()
    assert (api.list("sync-parked/"), len(crm.fake.records)) == ([], 2)
    crm.assert_quiet()


def test_a_record_whose_making_was_never_confirmed_is_not_made_twice(crm, api):
    crm.start()
    contact, answer = api.post("contacts/", {"phone": "+12125550123"}), crm.fake.answer
    crm.fake.script.append(lambda request: answer(request) and None)
    run_workers()
    Job.objects.filter(status="queued").update(due_at=timezone.now())
    run_workers()
    assert list(crm.fake.records) == [api.fresh(contact)["external_ids"][crm.fake.name]]


def test_a_deletion_there_unlinks_and_is_not_undone(crm, api):
    key = crm.fake.add(email="bo@example.com")
    crm.start()
    crm.fake.remove(key)
    for name in ("One", "Two"):
        crm.edit(crm.only(), first_name=name)
        crm.sync()
    assert (crm.only()["external_ids"], crm.fake.writes) == ({}, [])
    assert [each["body"]["action"] for each in api.timeline(crm.only(), "sync_in")] == ["unlinked", "created"]


def test_a_spent_quota_holds_everything_back_and_a_bad_token_is_told(crm, api):
    crm.start()
    assert api.post(f"{crm.path}test/", expect=200)["ok"]
    crm.fake.script.append(crm.fake.out_of_quota)
    assert crm.sync()["status"] == "queued"
    calls = len(crm.fake.requests)
    api.contact()
    with time_machine.travel(ago(minutes=-20)):
        run_workers()
    assert len(crm.fake.requests) == calls
    assert "daily allowance" in api.get(crm.path)["problem"]
    assert Notification.objects.filter(text__contains="not working").count() == 1
    crm.fake.token = "another"
    assert "401" in crm.sync()["error"]
    assert not api.post(f"{crm.path}test/", expect=200)["ok"]


def test_hubspot_reads_more_than_10000_records_of_one_instant(hubspot):
    hubspot.connect()
    hubspot.fake.page_size, instant = 200, ago(days=1)
    keys = {hubspot.fake.add(instant) for _ in range(10_050)} | {hubspot.fake.add()}
    hubspot.fake.script.append((429, {"message": "Slow down", "policyName": "SECONDLY"}, {"Retry-After": "0.01"}))
    with HubSpot(Connection.objects.get()) as vendor:
        assert {remote.id for page in vendor.changes("contacts", BEGINNING) for remote in page} == keys


def test_hubspot_stages_move_back_and_a_lagging_search_undoes_nothing(hubspot):
    key = hubspot.fake.add(email="bo@example.com", lifecyclestage="opportunity")
    hubspot.start()
    assert hubspot.only()["stage"] == "sql"
    stale = {"results": [hubspot.fake.shown(key, ["email", "lifecyclestage"])]}
    hubspot.edit(hubspot.only(), stage="mql", email_opted_out=True)
    run_workers()
    assert hubspot.fake.value(key, "lifecyclestage") == "marketingqualifiedlead"
    hubspot.fake.script.append((200, stale))
    hubspot.assert_quiet()


def test_hubspot_merge_moves_the_link(hubspot):
    old = hubspot.fake.add(email="bo@example.com")
    hubspot.start()
    hubspot.fake.remove(old)
    hubspot.fake.merged[old] = new = hubspot.fake.add(email="bo@example.com")
    hubspot.edit(hubspot.only(), job_title="Chief")
    run_workers()
    assert (hubspot.only()["external_ids"], hubspot.fake.value(new, "job_title")) == ({"hubspot": new}, "Chief")


def test_salesforce_follows_a_converted_lead_known_by_its_short_id(salesforce, api):
    fake = salesforce.fake
    lead = fake.add(email="new@example.com", last_name="Ek", company_name="Fjord")
    contact = api.contact("old@example.com", external_ids={"salesforce": lead[:15]})
    salesforce.start(conflict_strategy="source_wins")
    assert (salesforce.only()["email"], salesforce.only()["external_ids"]) == ("new@example.com", {"salesforce": lead})
    person = fake.add_contact(email="newer@example.com", last_name="Ek", Account={"Name": "Fjord AS"})
    fake.edit(lead, ConvertedContactId=person)
    salesforce.sync()
    assert (salesforce.only()["company_name"], salesforce.only()["external_ids"]) == (
        "Fjord AS",
        {"salesforce": person},
    )
    salesforce.edit(contact, job_title="Chief", company_name="Other")
    run_workers()
    assert fake.writes == [(person, {"Title": "Chief"})]
    salesforce.assert_quiet()


def test_pipedrive_keeps_further_addresses_and_maps_custom_fields(pipedrive, api):
    field, other = "a" * 40, {"value": "home@example.com", "primary": False, "label": "home"}
    emails = [other, {"value": "bo@example.com", "primary": True, "label": "work"}]
    key = pipedrive.fake.add(emails=emails, first_name="Bo", last_name="Ek", custom_fields={field: 12})
    api.post("custom-fields/", {"key": "seats", "type": "number"})
    pipedrive.start(field_map={"custom.seats": field})
    assert "both or neither" in str(api.patch(pipedrive.path, {"config": {"field_map": {"last_name": ""}}}, 400))
    assert (pipedrive.only()["email"], pipedrive.only()["custom"]) == ("bo@example.com", {"seats": 12})
    pipedrive.edit(pipedrive.only(), email="ek@example.com", last_name="Berg", custom={"seats": 14})
    run_workers()
    record = pipedrive.fake.records[key]
    assert [each["value"] for each in record["emails"]] == ["ek@example.com", "home@example.com"]
    assert (record["first_name"], record["last_name"], record["custom_fields"]) == ("Bo", "Berg", {field: 14})
