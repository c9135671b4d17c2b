from urllib.parse import quote

import pytest

from crm.contacts import matching
from crm.contacts.models import Contact
from crm.contacts.search import find_and_gauge
from crm.contacts.statistics import refresh_statistics, tidy_search_indexes
from nukipa.demo.services import add_leads


@pytest.fixture(params=["few matches", "many matches"])
def people(request, acme, api, rival, monkeypatch):
    if request.param == "many matches":
        monkeypatch.setattr(matching, "FEW", 0)
    rival.api.contact("zoe@example.com", first_name="Zoë", tags=["VIP"])
    api.contact(
        "zoe@example.com",
        first_name="Zoë",
        last_name="Müller",
        phone="+493023125101",
        tags=["VIP", "fair"],
        custom={"seats": 5},
    )
    api.contact(
        "ir_a@example.org",
        first_name="Ирина",
        company_name="100% Cotton",
        stage="mql",
        tags=["fair"],
        custom={"seats": "5", "ok": True},
    )
    api.contact(
        "bob@example.net", phone="+12125550143", status="working", owner_user_id=str(acme.users["rep"].pk), is_spam=True
    )
    Contact.objects.filter(email="zoe@example.com").update(score_fit=0, score_tier="HOT")


FOUND = {
    "q=muller ZOE": "zoe",
    "q=Müller, Zoë": "zoe",
    "q=ИРИН": "ir_a",
    "q=%": "ir_a",
    "q=_": "ir_a",
    "q=\\": "",
    "q=' OR 1=1 --": "",
    "q=cott": "ir_a",
    "q=(212) 555-0143": "bob",
    "q=030 23125": "zoe",
    "email=ZOE@example.com": "zoe",
    "phone= 12125550143": "bob",
    "tag=vip": "zoe",
    "tag=fair&tag=vip": "zoe",
    "tag=fair&stage=mql": "ir_a",
    "stage=mql&stage=lead": "bob ir_a zoe",
    "status=working": "bob",
    "owner=none": "ir_a zoe",
    "score_tier=hot": "zoe",
    "min_fit=none": "bob ir_a",
    "min_fit=0": "zoe",
    "is_spam=false": "ir_a zoe",
    "custom.seats=5": "ir_a zoe",
    "custom.ok=true": "ir_a",
    "custom.no'such=1": "",
}


def test_filters(api, people):
    def names(query):
        return " ".join(each["email"].partition("@")[0] for each in api.list(f"contacts/?{quote(query, '=&')}"))

    assert {query: names(query) for query in FOUND} == FOUND


@pytest.mark.parametrize("ordering", ["score_fit", "-score_fit", "created_at", "-last_activity_at"])
def test_paging_visits_each_row_once_in_both_directions_with_nulls_last(api, ordering):
    for number, fit in enumerate([50, None, 0, 50, None, 90, 50, None, None]):
        Contact.objects.filter(pk=api.contact(f"p{number}@example.com")["id"]).update(score_fit=fit)
    pages = [api.get(f"contacts/?ordering={ordering}&page_size=2")]
    while pages[-1]["next"]:
        pages.append(api.get(pages[-1]["next"]))
    rows = [row for page in pages for row in page["results"]]
    keys = [row[ordering.lstrip("-")] for row in rows]
    present = sorted((key for key in keys if key is not None), reverse=ordering.startswith("-"))
    assert len({row["id"] for row in rows}) == 9
    assert keys == present + [None] * (9 - len(present))
    assert pages[0]["previous"] is None
    assert [api.get(page["previous"]) for page in pages[1:]] == pages[:-1]


def test_the_dashboard_says_why_a_list_is_empty(acme, api):
    browser = acme.browser()
    assert "No leads yet" in browser.get("/leads/").text
    api.contact()
    assert "No lead matches" in browser.get("/leads/?stage=customer").text
    assert "not scored" in browser.get("/leads/rows/").text


def test_a_long_list_is_searched_in_three_ways_with_one_answer(acme, api, rival, monkeypatch):
    monkeypatch.setattr(matching, "LONG_LIST", 100)
    monkeypatch.setattr(matching, "FEW", 3)
    with rival.scope():
        add_leads(30)
    add_leads(400)
    oldest = list(Contact.objects.order_by("created_at")[:60])
    Contact.objects.filter(pk__in=[each.pk for each in oldest]).update(tags=["old"])
    most = list(Contact.objects.order_by("created_at")[:350])
    Contact.objects.filter(pk__in=[each.pk for each in most]).update(custom={"list": "bought"})
    api.contact("ada@mail.test", first_name="Qzara")
    twin = api.contact("second.example@mail.test")["id"]
    api.post(f"contacts/{api.contact('bob@mail.test', last_name='Aqz')['id']}/merge/", {"duplicate": twin}, 200)
    refresh_statistics()
    tidy_search_indexes()
    everyone = list(Contact.objects.all())
    for filters, way, is_wanted in [
        ({"q": ["example"]}, "LIKE", lambda each: "example" in each.email + "".join(each.other_addresses)),
        ({"tag": ["newsletter"]}, "@>", lambda each: "newsletter" in each.tags),
        ({"custom.list": ["bought"]}, "@>", lambda each: each in most),
        ({"tag": ["old"]}, "ctid", lambda each: each in oldest),
        ({"q": ["qza"]}, "id = ANY", lambda each: each.first_name == "Qzara"),
        ({"q": ["qz"]}, "id = ANY", lambda each: each.first_name == "Qzara"),
    ]:
        found, are_many = find_and_gauge(filters)
        assert (way in str(found.query), are_many) == (True, way != "id = ANY"), filters
        assert set(found) == set(filter(is_wanted, everyone)), filters
    browser = acme.browser()
    assert "50+ leads" in browser.get("/leads/?tag=old").text
    assert "60 leads at" in browser.get("/leads/rows/?tag=old&count=all").text
