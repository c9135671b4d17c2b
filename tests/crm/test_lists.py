import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from crm.contacts import selections
from crm.lists import columns
from tests.support.database import run_workers
from tests.support.outreach import email_step, enroll, make_sequence


def act(api, action, value=None, **whom):
    job_id = api.post("contacts/bulk/", {"action": action, "value": value, **whom}, 202)["job_id"]
    run_workers()
    return api.get(f"jobs/{job_id}/")


@pytest.fixture
def leads(api):
    return [
        api.contact(f"lead{number}@example.com", tags=["a"] if number < 5 else [], is_test=True) for number in range(7)
    ]


def test_a_bulk_action_runs_in_chunks_on_what_matched_when_it_was_asked(api, acme, leads, monkeypatch):
    monkeypatch.setattr(selections, "CHUNK", 2)
    api.post("contacts/bulk/", {"action": "tag", "value": "B, c", "filters": {"tag": "a"}}, 202)
    api.contact("later@example.com", tags=["a"])
    run_workers()
    assert len(api.list("contacts/?tag=b&tag=c")) == 5
    rep = str(acme.users["rep"].pk)
    job = act(api, "assign", rep, ids=[leads[0]["id"], leads[6]["id"]])
    assert (job["status"], job["progress"], job["result"]["changed"]) == ("succeeded", 100, 2)
    assert act(api, "assign", rep, filters={})["result"] == {"done": 8, "changed": 6, "skipped": 2}
    assert act(api, "untag", ["A"], filters={})["result"]["changed"] == 6
    act(api, "stage", "mql", ids=[leads[0]["id"]])
    assert api.timeline(leads[0], "stage_change")[0]["source"] == "bulk"


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"action": "delete", "filters": {}}, "action"),
        ({"action": "stage", "value": "won", "filters": {}}, "value"),
        ({"action": "classify", "filters": {}}, "value"),
        ({"action": "assign", "owner": "someone", "filters": {}}, "value"),
        ({"action": "tag", "value": "x"}, "ids"),
        ({"action": "tag", "value": "x", "ids": []}, "ids"),
        ({"action": "tag", "value": "x", "filters": {"tga": "a"}}, "filters"),
    ],
)
def test_a_doubtful_request_is_refused_and_never_means_everyone(api, leads, given, field):
    assert list(api.post("contacts/bulk/", given, 400)) == [field]


def test_bulk_enrolment_passes_over_those_who_said_no_or_have_been_in_it(api, leads):
    sequence = make_sequence(api, email_step("One", 1))
    api.post(f"enrollments/{enroll(api, leads[0], sequence)['id']}/cancel/", expect=200)
    for lead, change in zip(
        leads[1:], [{"do_not_contact": True}, {"stage": "customer"}, {"is_spam": True}], strict=False
    ):
        api.patch(f"contacts/{lead['id']}/", change)
    api.post(f"contacts/{leads[4]['id']}/consents/", {"consent_type": "marketing_email", "granted": False})
    assert act(api, "enroll", sequence["id"], filters={})["result"] == {"done": 7, "changed": 2, "skipped": 5}
    act(api, "stage", "disqualified", filters={})
    assert {each["status"] for each in api.list("enrollments/")} == {"cancelled"}


def test_bulk_classification_enrols_nobody(api, leads, anthropic):
    make_sequence(api, email_step("One"), entry_rules={"tags": ["a"]})
    act(api, "classify", ids=[lead["id"] for lead in leads[:2]])
    assert len(anthropic.requests) == 2
    assert api.list("enrollments/") == []


def test_a_view_keeps_filters_and_columns_and_is_private_until_shared(api, acme, contexts, leads):
    rep, admin = acme.browser("rep"), acme.browser("admin")
    api.patch(f"contacts/{leads[1]['id']}/", {"owner_user_id": str(acme.users["admin"].pk)})
    url = rep.post("/views/", {"name": "My As", "query": "tag=a&owner=me&columns=email,custom.gone&cursor=x"}).url
    assert "My As" in rep.get(url).text
    assert "My As" not in admin.get("/leads/").text
    assert api.list("saved-views/") == []
    rep.post(f"/views/{url.rpartition('=')[2]}/", {"name": "My As", "query": url.partition("?")[2], "is_shared": "on"})
    (view,) = api.list("saved-views/")
    assert (view["filters"], view["columns"]) == ({"tag": ["a"], "owner": ["me"]}, ["email"])
    page = admin.get(view["url"]).context
    assert [str(contact.pk) for contact in page["page"].rows] == [leads[1]["id"]]
    assert list(page["columns"]) == ["email"]
    assert "filters" in api.post("saved-views/", {"name": "Bad", "filters": {"stage": "won"}}, 400)


def test_no_column_costs_a_query_for_each_row(acme, leads):
    browser = acme.browser()
    browser.get("/leads/")
    for name in columns.STANDARD:
        with CaptureQueriesContext(connection) as for_five:
            browser.get(f"/leads/rows/?columns={name}&tag=a&q=lead")
        count = len(for_five)
        with CaptureQueriesContext(connection) as for_one:
            browser.get(f"/leads/rows/?columns={name}&tag=a&q=lead1")
        assert count == len(for_one), name


def test_a_keys_view_becomes_the_view_of_whoever_makes_it_private(api, acme):
    view, admin = api.post("saved-views/", {"name": "From a key"}), acme.browser("admin")
    admin.post(f"/views/{view['id']}/", {"name": "Now mine"})
    assert "Now mine" in admin.get("/leads/").text


@pytest.mark.parametrize("name", ["phone", "email", "enrolled_from", "sequence", "answered", "judged_tier", "owner"])
def test_a_filter_of_control_characters_is_refused_by_name(api, name):
    assert list(api.get(f"contacts/?{name}=%01", 400)) == [name]
