"""When enrichment runs, and when it must not."""

import pytest
from django.db import connection
from django.utils import timezone

from classify.enrichment import batches
from classify.enrichment.models import Answer, ContactProfile
from crm.contacts.models import ERASED, Contact
from nukipa.core.jobs.schedule import do_chores
from nukipa.core.personal_data import Subject, holdings, recipients
from tests.support.database import run_workers
from tests.support.enrichment import ADA, apollo_person, calls, enrich, sources
from tests.support.fakes import model_says
from tests.support.importing import run_import

pytestmark = pytest.mark.usefixtures("people_only")


def asked(fake):
    run_workers()
    return [request.query["email"].partition("@")[0] for request in fake.requests]


def test_on_creation_by_flag_or_setting_but_not_for_spam_or_imports(api, connect, anthropic, visitor, clock):
    apollo = connect("apollo")
    api.contact("unasked@example.com")
    api.contact("flag@example.com", enrich=True)
    api.patch("enrichment/settings/", {"on_creation": True})
    api.contact("setting@example.com")
    api.contact("spam@example.com", is_spam=True, enrich=True)
    run_import(api, "email\nimported@example.com\n")
    anthropic.script.append(model_says(is_spam=True))
    form = api.post("forms/", {"name": "Sales"})["submit_url"]
    for email in ("judged@example.com", "form@example.com"):
        visitor.post(form, {"email": email})
        run_workers()
    clock(seconds=10)
    assert asked(apollo) == ["flag", "setting", "form"]


def test_who_is_never_looked_up(api, connect):
    ada = api.contact(ADA)
    assert "No enrichment provider" in enrich(api, ada)["error"]
    apollo = connect("apollo")
    api.post(f"contacts/{ada['id']}/consents/", {"consent_type": "third_party", "granted": False})
    assert "withdrawn" in enrich(api, ada)["error"]
    assert "Test contacts" in enrich(api, api.contact("test@example.com", is_test=True))["error"]
    assert "needs an email" in enrich(api, api.contact(None, phone="+12125550100"))["error"]
    assert not apollo.requests


@pytest.mark.parametrize("what", ["erased", "merged", "changed"])
def test_a_result_is_dropped_if_the_lead_went_during_the_call(acme, api, connect, what):
    apollo, ada, other = connect("apollo"), api.contact(ADA), api.contact("other@example.com")

    def meanwhile(request):
        with acme.scope():
            if what == "erased":
                gone = {"erased_at": timezone.now(), "email": "x@anonymized.local", **ERASED}
                Contact.objects.filter(pk=ada["id"]).update(**gone)
            elif what == "merged":
                api.post(f"contacts/{other['id']}/merge/", {"duplicate": ada["id"]}, 200)
            else:
                api.patch(f"contacts/{ada['id']}/", {"email": "new@example.com"})
        connection.close()
        return apollo_person()

    apollo.script.append(meanwhile)
    assert enrich(api, ada)["status"] == "failed"
    assert (Answer.objects.count(), Contact.objects.exclude(job_title="").count()) == (0, 0)
    assert calls(api) == [("apollo", "hit", 1)]


def test_a_merge_keeps_sources_and_all_is_declared_for_erasure(api, connect):
    apollo, ada, twin = connect("apollo"), api.contact(ADA), api.contact("twin@example.com")
    apollo.script.append(apollo_person(title=None))
    for each in (ada, twin):
        enrich(api, each)
    api.post(f"contacts/{ada['id']}/merge/", {"duplicate": twin["id"]}, 200)
    assert sources(api, ada)["job_title"] == "apollo"
    person = Subject(ada["id"], [ada["id"], twin["id"]], [ADA, twin["email"]], [])
    ours = {model.__name__: each for model, each in holdings.items() if model._meta.app_label == "enrichment"}
    counts = {name: each.rows(person).count() for name, each in ours.items()}
    assert counts == {"ContactProfile": 1, "Answer": 2, "Usage": 2}
    assert "Apollo" in [name for named in recipients for name in named(person)]


def test_an_import_can_be_undone_and_the_spend_stays(api, connect):
    connect("apollo")
    api.patch("enrichment/settings/", {"company_order": ["apollo"]})
    done = run_import(api, f"email,company\n{ADA},Northwind\n")
    api.post("enrichment/bulk/", {"filters": {}}, 202)
    run_workers()
    api.post(f"imports/{done['id']}/undo/", expect=202)
    run_workers()
    assert (api.list("contacts/"), api.list("companies/"), ContactProfile.objects.count()) == ([], [], 0)
    assert api.get("enrichment/spend/")["spent_usd"] == 2


def test_a_batch_waits_out_a_throttle_and_stops_at_the_budget(api, connect, clock):
    apollo = connect("apollo", cost=20)
    ids = [api.contact(f"{name}@example.com", is_spam=name == "b")["id"] for name in "abcde"]
    apollo.script += [apollo_person(), (429, {}, {"retry-after": 30})]
    job_id = api.post("enrichment/bulk/", {"ids": ids}, 202)["job_id"]
    run_workers()
    clock(seconds=40)
    job = api.get(f"jobs/{job_id}/")
    assert (job["result"], "paused" in job["error"]) == ({"done": 3, "enriched": 2, "skipped": 1}, True)
    assert asked(apollo) == ["a", "c", "c"]


def test_a_batch_hands_a_slow_answer_to_its_own_job(api, connect):
    clearbit = connect("clearbit")
    clearbit.script.append((202, {}))
    ids = [api.contact(f"{name}@example.com")["id"] for name in "ab"]
    job_id = api.post("enrichment/bulk/", {"ids": ids}, 202)["job_id"]
    assert asked(clearbit) == ["a", "b", "a"]
    assert api.get(f"jobs/{job_id}/")["result"] == {"done": 2, "deferred": 1, "enriched": 1}


def test_over_a_hundred_need_approval(acme, api, connect):
    apollo, rep = connect("apollo", cost=25), acme.api_as("rep")
    ids = [str(each.pk) for each in Contact.objects.bulk_create(Contact(email=f"{n}@example.com") for n in range(101))]
    assert "ids" in rep.post("enrichment/bulk/", {}, 400)
    api.post(f"jobs/{rep.post('enrichment/bulk/', {'ids': ids[:100]}, 202)['job_id']}/cancel/", expect=200)
    assert acme.browser("admin").post("/settings/enrichment/backlog/").url == "/approvals/"
    assert "approval" in acme.browser().htmx("/leads/bulk/", action="enrich", all="on").headers["HX-Trigger"]
    approval_id = rep.post("enrichment/bulk/", {"ids": ids}, 202)["approval_id"]
    assert asked(apollo) == []
    api.post(f"approvals/{approval_id}/approve/", expect=200)
    assert len(asked(apollo)) == 2


def test_each_night_takes_the_newest_that_are_left(api, connect, clock, monkeypatch):
    monkeypatch.setattr(batches, "MOST_WITHOUT_APPROVAL", 2)
    apollo = connect("apollo")
    for name in "abc":
        api.contact(f"{name}@example.com")
    do_chores()
    assert asked(apollo) == []
    api.patch("enrichment/settings/", {"nightly": True})
    for expected in (["b", "c"], ["b", "c", "a"]):
        clock(days=1)
        do_chores()
        assert asked(apollo) == expected
