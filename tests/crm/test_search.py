from urllib.parse import quote

import pytest

from crm.contacts import search
from crm.contacts.models import Contact


@pytest.fixture(params=["few matches", "many matches"])
def people(request, acme, api, rival, monkeypatch):
    if request.param == "many matches":
        monkeypatch.setattr(search, "FEW", 0)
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
