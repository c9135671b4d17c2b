import time_machine
from django.db import transaction
from django.utils import timezone

from crm.consents import suppressions
from crm.consents.models import Refusal
from crm.contacts.models import ERASED, ERASED_DOMAIN, Contact
from crm.sync import personal_data  # noqa: F401
from crm.sync.models import SyncConflict, SyncLink
from nukipa.core.personal_data import Subject, holdings, recipients
from tests.support.database import run_workers
from tests.support.importing import run_import
from tests.sync.fakes import ago


def erase(contact):
    subject = Subject(contact["id"], [contact["id"]], [contact["email"]], [])
    with transaction.atomic():
        holdings[SyncLink].erase(subject, holdings[SyncLink].rows(subject))
        address = f"{contact['id']}{ERASED_DOMAIN}"
        Contact.objects.filter(pk=contact["id"]).update(**ERASED, email=address, erased_at=timezone.now())
    return subject


def test_nothing_happens_before_approval_and_the_first_run_messages_nobody(hubspot, api):
    steps = [{"channel": "email", "subject": "Hi", "body": "Hi"}]
    api.post("sequences/", {"name": "All", "active": True, "entry_rules": {"stages": ["lead"]}, "steps": steps})
    api.post("routing-rules/", {"name": "All"})
    hubspot.fake.add(email="bo@example.com")
    hubspot.connect()
    asked = api.post(f"{hubspot.path}sync/", expect=202)
    assert api.post(f"{hubspot.path}sync/", expect=202) == asked
    api.post(f"approvals/{asked['approval_id']}/reject/", expect=200)
    run_workers()
    assert hubspot.fake.requests == []
    hubspot.sync()
    assert (hubspot.only()["owner_user_id"], api.list("enrollments/"), api.list("messages/")) == (None, [], [])
    assert api.list("sync-runs/")[-1]["counts"] == {"created_here": 1}


def test_the_poll_comes_every_15_minutes_and_carries_bulk_changes(hubspot, api):
    hubspot.start()
    hubspot.fake.add(email="bo@example.com")
    run_import(api, "email\nada@example.com\n")
    assert (len(api.list("contacts/")), len(hubspot.fake.records)) == (1, 1)
    with time_machine.travel(ago(minutes=-16)):
        run_workers()
    assert (len(api.list("contacts/")), len(hubspot.fake.records)) == (2, 2)


def test_the_most_recent_change_of_each_field_wins_unless_overridden(hubspot):
    key = hubspot.fake.add(email="bo@example.com")
    hubspot.start(field_strategies={"last_name": "target_wins"})
    hubspot.edit(hubspot.only(), first_name="Earlier here", last_name="Earlier here")
    hubspot.fake.edit(key, first_name="There", last_name="There", job_title="There")
    hubspot.edit(hubspot.only(), job_title="Later here")
    hubspot.sync()
    for name, value in {"first_name": "There", "last_name": "Earlier here", "job_title": "Later here"}.items():
        assert hubspot.only()[name] == hubspot.fake.value(key, name) == value
    hubspot.assert_quiet()


def test_a_manual_conflict_waits_for_an_admin(hubspot, api, acme):
    key, browser = hubspot.fake.add(email="bo@example.com"), acme.browser("admin")
    hubspot.start(conflict_strategy="manual")
    hubspot.fake.edit(key, first_name="Bosse", job_title="Boss")
    hubspot.edit(hubspot.only(), first_name="Bodil", job_title="Chief", last_name="Ek")
    hubspot.sync()
    assert hubspot.fake.writes == [(key, {"lastname": "Ek"})]
    hubspot.assert_quiet()
    assert all(word in browser.get("/settings/sync/conflicts/").text for word in ("Bosse", "Chief", "<time"))
    queue = {each["field"]: each["id"] for each in api.list("sync-conflicts/")}
    assert "keep" in api.post(f"sync-conflicts/{queue['job_title']}/resolve/", {"keep": "both"}, 400)
    api.post(f"sync-conflicts/{queue['job_title']}/resolve/", {"keep": "ours"}, 204)
    browser.post(f"/settings/sync/conflicts/{queue['first_name']}/", {"keep": "theirs"})
    run_workers()
    for name, value in {"first_name": "Bosse", "job_title": "Chief"}.items():
        assert hubspot.only()[name] == hubspot.fake.value(key, name) == value
    assert not SyncConflict.objects.exists()
    assert "value was kept" in browser.get(f"/leads/{hubspot.only()['id']}/").text


def test_opt_outs_win_even_when_the_rest_is_refused(salesforce, api):
    fake, _ = salesforce.fake, api.contact("taken@example.com", is_test=True)
    key = fake.add(email="bo@example.com")
    salesforce.start(conflict_strategy="target_wins")
    (bo,) = api.list("contacts/?email=bo@example.com")
    fake.edit(key, email="taken@example.com", HasOptedOutOfEmail=True)
    salesforce.sync()
    assert (api.fresh(bo)["email"], api.fresh(bo)["email_opted_out"]) == ("bo@example.com", True)
    assert "Another contact" in api.list("sync-parked/")[0]["problem"]
    fake.edit(key, email="bo@example.com", HasOptedOutOfEmail=False)
    salesforce.sync()
    assert (fake.value(key, "HasOptedOutOfEmail"), api.list("sync-parked/")) == (True, [])
    fake.refused_value = "Bad"
    salesforce.edit(bo, job_title="Bad", do_not_contact=True)
    salesforce.sync()
    assert (fake.value(key, "DoNotCall"), fake.value(key, "job_title")) == (True, None)
    salesforce.assert_quiet()
    fake.refused_value = None
    api.post(f"sync-parked/{api.list('sync-parked/')[0]['id']}/retry/", expect=204)
    run_workers()
    assert (fake.value(key, "job_title"), api.list("sync-parked/")) == ("Bad", [])


def test_a_bad_value_is_left_out_and_a_record_with_no_address_is_parked(hubspot, api):
    key = hubspot.fake.add(first_name="No\x00body")
    hubspot.fake.add(email="bo@example.com", phone="ask reception")
    hubspot.start()
    assert (hubspot.only()["phone"], hubspot.fake.writes) == (None, [])
    assert [each["remote_id"] for each in api.list("sync-parked/")] == [key]
    hubspot.fake.edit(key, email="now@example.com")
    hubspot.sync()
    assert (len(api.list("contacts/")), api.list("sync-parked/")) == (2, [])


def test_who_must_not_leave_stays(hubspot, api):
    api.contact("test@example.com", is_test=True)
    private, key = api.contact("private@example.com", job_title="Spy"), hubspot.fake.add(email="private@example.com")
    for contact in (private, api.contact("unknown@example.com")):
        api.post(f"contacts/{contact['id']}/consents/", {"consent_type": "third_party", "granted": False})
    hubspot.start()
    assert (hubspot.fake.writes, api.fresh(private)["external_ids"]) == ([], {"hubspot": key})


def test_an_inbound_connection_writes_nothing(hubspot, api):
    api.contact(job_title="Chief")
    hubspot.fake.add(email="ada@example.com", first_name="Ada")
    hubspot.start(direction="inbound")
    assert (hubspot.only()["first_name"], hubspot.fake.writes) == ("Ada", [])


def test_the_erased_do_not_return_by_address_or_by_id(hubspot, api):
    key = hubspot.fake.add(email="bo@example.com", first_name="Bo")
    suppressions.suppress([("gone@example.com", Refusal.ERASED)], "test")
    hubspot.fake.add(email="gone@example.com")
    hubspot.start()
    subject = erase(hubspot.only())
    assert "HubSpot" in [name for find in recipients for name in find(subject)]
    api.delete(hubspot.path)
    hubspot.fake.edit(key, email="bo@new.example")
    hubspot.start()
    assert list(Contact.objects.values_list("first_name", flat=True)) == ["Anonymized"]
    assert (hubspot.fake.writes, [link.agreed for link in SyncLink.objects.all()]) == ([], [{}, {}])


def test_an_erasure_during_the_call_leaves_only_the_id(hubspot, api, acme):
    hubspot.start()
    contact, answer = api.contact(first_name="Ada"), hubspot.fake.answer

    def erase_meanwhile(request):
        with acme.scope():
            erase(contact)
        transaction.get_connection().close()
        return answer(request)

    hubspot.fake.script += [answer, erase_meanwhile]
    run_workers()
    hubspot.sync()
    assert list(SyncLink.objects.values_list("state", "agreed")) == [("erased", {})]
    assert Contact.objects.get().external_ids == {}


def test_after_a_merge_the_second_record_gives_only_its_opt_out(hubspot, api):
    main, second = (hubspot.fake.add(email=f"{name}@example.com", first_name=name) for name in ("bo", "ek"))
    hubspot.start()
    survivor, duplicate = sorted(api.list("contacts/"), key=lambda contact: contact["email"])
    api.post(f"contacts/{survivor['id']}/merge/", {"duplicate": duplicate["id"]}, 200)
    hubspot.fake.edit(second, first_name="Other", hs_email_optout="true")
    hubspot.sync()
    assert (hubspot.only()["first_name"], hubspot.only()["email_opted_out"]) == ("bo", True)
    assert hubspot.only()["external_ids"] == {"hubspot": main, "hubspot_2": second}
    hubspot.assert_quiet()


def test_undoing_an_import_keeps_its_linked_leads(hubspot, api):
    key, hubspot.fake.refused_value = hubspot.fake.add(email="bo@example.com", first_name="Bo"), "bad@"
    imported = run_import(api, f"email,first name,hubspot id\nbad@example.com,,\nbo@example.com,Bodil,{key}\n")
    hubspot.start(conflict_strategy="manual")
    job = api.post(f"imports/{imported['id']}/undo/", expect=202)["job_id"]
    run_workers()
    assert (api.get(f"jobs/{job}/")["status"], hubspot.only()["first_name"]) == ("succeeded", "Bodil")


def test_the_field_map_editor(hubspot, api, acme):
    browser, page = acme.browser("admin"), "/settings/connections/hubspot/fields/"
    api.post("custom-fields/", {"key": "seats", "type": "number"})
    hubspot.fake.add(ago(days=3), email="bo@example.com", seats="12", job_title="Chief")
    hubspot.start()
    assert 'value="jobtitle"' in browser.get(page).text
    assert "must be synced" in browser.post(page, {"to-phone": "phone"}).text
    assert "API name" in browser.post(page, {"to-email": "email FROM x"}).text
    typed = {"to-email": "email", "to-job_title": "role", "to-custom.seats": "seats", "wins-phone": "manual"}
    assert browser.post(page, typed).status_code == 302
    run_workers()
    assert (hubspot.only()["custom"], hubspot.only()["job_title"]) == ({"seats": 12}, "Chief")
    assert [fields for _, fields in hubspot.fake.writes] == [{"role": "Chief"}]
    assert api.get(hubspot.path)["config"]["field_strategies"] == {"phone": "manual"}
    assert "custom.seats" in browser.get("/settings/connections/hubspot/").text  # Saving that page keeps the map.
    assert "1 linked" in browser.get("/settings/sync/").text
    for config in ({"field_map": {"lead_score": "x"}}, {"field_map": [1]}, {"field_strategies": {"email": "x"}}):
        assert f"config.{next(iter(config))}" in api.patch(hubspot.path, {"config": config}, 400)


def test_an_opt_out_given_just_before_a_deletion_still_counts(salesforce):
    key = salesforce.fake.add(email="bo@example.com")
    salesforce.start()
    salesforce.fake.edit(key, HasOptedOutOfEmail=True)
    salesforce.fake.remove(key)
    salesforce.sync()
    assert (salesforce.only()["email_opted_out"], salesforce.only()["external_ids"]) == (True, {})
    assert {each.headers["Sforce-Auto-Assign"] for each in salesforce.fake.requests} == {"FALSE"}
