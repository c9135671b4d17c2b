import random
from collections import Counter
from datetime import date, timedelta
from statistics import median

import pytest
from django.db.models import F

from crm.contacts import search
from crm.contacts.models import Contact
from crm.routing.models import FirstResponse
from crm.routing.responses import WAITS
from nukipa.demo.services import add_leads
from nukipa.overview import tallies, waits
from nukipa.overview.models import LeadTally, Span
from tests.support.database import at_once, run_workers


def assert_tallies_match_the_leads(scope):
    counts, leads = tallies.counts_within(scope), search.find_contacts(scope | {"is_spam": ["false"]})
    columns = {"stage": "stage", "source": "source", "campaign": "utm_campaign"}
    for measure, column in columns.items():
        assert counts[measure].leads == Counter(getattr(each, column) or "none" for each in leads), (scope, measure)
    judged = [(each.closing_tier or each.score_tier or "none", each.stage) for each in leads]
    assert counts["tier"].leads == Counter(tier for tier, _ in judged), scope
    assert counts["tier"].customers == Counter(tier for tier, stage in judged if stage == "customer"), scope
    theirs = FirstResponse.objects.filter(contact__in=leads)
    expected = Counter({name: theirs.filter(condition).count() for name, (_, condition) in WAITS.items()})
    assert waits.by_bar(counts["wait"].leads) == expected, scope


@pytest.mark.parametrize("zone", ["UTC", "Asia/Kathmandu", "America/Los_Angeles"])
def test_any_period_and_owner_count_the_same_as_the_leads_themselves(api, acme, zone):
    api.patch("workspace/", {"timezone": zone})
    chance, rep = random.Random(zone), str(acme.users["rep"].pk)
    with acme.scope():
        add_leads(240)
        run_workers()
        assert not LeadTally.objects.filter(span=Span.CHANGE).exists()
        ids = list(Contact.objects.values_list("pk", flat=True))
        for change in ({"stage": "customer"}, {"owner_user_id": rep}, {"is_spam": True}, {"status": "contacted"}):
            for contact_id in chance.sample(ids, 4):
                api.patch(f"contacts/{contact_id}/", change)
        api.post(f"contacts/{ids[0]}/merge/", {"duplicate": str(ids[1])}, 200)
        for _ in range(8):
            days = sorted(date.today() - timedelta(days=chance.randrange(-2, 115)) for _ in range(2))  # noqa: DTZ011
            scope = {"created_from": [str(days[0])], "created_to": [str(days[1])], "owner": [rep, "none"]}
            assert_tallies_match_the_leads({name: scope[name] for name in chance.sample(list(scope), 2)})
        assert_tallies_match_the_leads({})
        tallies.fold_changes()
        assert_tallies_match_the_leads({})


def test_an_undone_import_leaves_no_tally(api):
    made = api.post("imports/", "email,utm_campaign\nada@example.com,spring\n", 202, content_type="text/csv")
    run_workers()
    assert LeadTally.objects.filter(value="spring").count() == 2
    api.post(f"imports/{made['id']}/undo/", expect=202)
    run_workers()
    assert not LeadTally.objects.exists()


def test_an_answer_and_a_new_owner_at_once_are_both_counted(api, acme):
    rep = acme.users["rep"].pk
    for number in range(10):
        lead = api.contact(f"{number}@example.com")["id"]
        answer = FirstResponse.objects.filter(contact_id=lead)
        assert at_once(
            lambda answer=answer: answer.update(responded_at=F("created_at")),
            lambda lead=lead: Contact.objects.filter(pk=lead).update(owner_user_id=rep),
        ) == [1, 1]
    assert_tallies_match_the_leads({"owner": [str(rep)]})


def test_a_wait_of_exactly_a_limit_is_within_it(api):
    for number, seconds in enumerate([-1, 0, 300, 300.001, 3600, 86400, 86401, 10**10]):
        lead = api.contact(f"{number}@example.com")["id"]
        FirstResponse.objects.filter(contact_id=lead).update(responded_at=F("created_at") + timedelta(seconds=seconds))
    assert [bar["count"] for bar in api.get("reports/")["first_response"]] == [3, 2, 1, 2, 0]


def test_the_median_of_many_is_estimated_closely(api, acme, monkeypatch):
    add_leads(600)
    answered = FirstResponse.objects.exclude(responded_at=None)
    exact = median((each.responded_at - each.created_at).total_seconds() for each in answered)
    assert api.get("reports/")["median_response_seconds"] == round(exact)
    monkeypatch.setattr(waits, "MOST_FOR_AN_EXACT_MEDIAN", 10)
    assert api.get("reports/")["median_response_seconds"] == pytest.approx(exact, rel=0.15)
