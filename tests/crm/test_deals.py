import pytest

from crm.deals import services
from nukipa.core.actors import Actor
from tests.support.cast import published
from tests.support.database import at_once, run_workers


def move(api, deal, stage):
    return api.patch(f"deals/{deal['id']}/", {"stage": stage})


def test_a_deal_has_its_defaults_and_exact_amounts(api, acme):
    ada = api.contact(company_name="Analytical", owner_user_id=str(acme.users["rep"].pk))
    deal = api.post("deals/", {"name": "Fleet", "amount": 0.1, "contact": ada["id"], "expected_close": "2031-02-03"})
    assert (deal["amount"], deal["currency"], deal["stage"]) == ("0.10", "EUR", "new")
    assert (deal["company"], deal["owner_user_id"]) == (ada["company"], ada["owner_user_id"])
    assert api.patch(f"deals/{deal['id']}/", {"amount": "9999999999999.99"})["amount"] == "9999999999999.99"
    assert [each["id"] for each in api.list(f"deals/?contact={ada['id']}&stage=new&ordering=-amount")] == [deal["id"]]
    api.delete(f"companies/{ada['company']}/")
    assert api.get(f"deals/{deal['id']}/")["company"] is None
    api.delete(f"deals/{deal['id']}/")
    assert api.list("deals/") == []


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *(("amount", each) for each in (-1, "1.005", "NaN", "1e400", True, "12,5")),
        *(("currency", "euro"), ("stage", "maybe"), ("expected_close", "31.12."), ("name", " ")),
    ],
)
def test_a_bad_value_is_refused_by_name(api, field, value):
    assert list(api.post("deals/", {"name": "Fleet", field: value}, 400)) == [field]


def test_a_deal_cannot_link_into_another_workspace(api, rival):
    assert "contact" in api.post("deals/", {"name": "Fleet", "contact": rival.api.contact()["id"]}, 400)


def test_a_move_is_told_and_only_a_forward_one_raises_the_score(api, acme):
    ada, bob = api.contact(), api.contact("bob@example.com")
    deals = [api.post("deals/", {"name": "Pricing demo", "amount": 12, "contact": each["id"]}) for each in (ada, bob)]
    run_workers()
    before = api.fresh(ada)["lead_score"]
    services.update_deal(acme.actor(), deals[0]["id"], {"stage": "proposal"})
    move(api, deals[0], "proposal")
    move(api, deals[1], "lost")
    services.update_deal(Actor.system("test").as_agent("agent", "Flow"), deals[1]["id"], {"stage": "new"})
    run_workers()
    assert api.fresh(ada)["lead_score"] > before == api.fresh(bob)["lead_score"]
    assert len(api.timeline(ada, "deal_stage_change")) == 1
    assert [
        (each["from"], each["to"], each["value"], each["moved_by"]) for each in published("crm.deal.stage_changed")
    ] == [
        ("new", "proposal", "12.00", "user"),
        ("new", "lost", "12.00", "automation"),
        ("lost", "new", "12.00", "agent"),
    ]


def test_winning_makes_a_customer_once_however_many_race(api):
    ada = api.contact()
    deal = api.post("deals/", {"name": "Fleet", "contact": ada["id"]})
    at_once(*[lambda: move(api, deal, "won")] * 4)
    assert api.fresh(ada)["stage"] == "customer"
    assert len(published("crm.deal.won")) == 1
    assert [each["to"] for each in published("crm.contact.lifecycle_changed")] == ["customer"]


def test_the_stages_are_the_workspaces_own(api, rival):
    deal = api.post("deals/", {"name": "Fleet", "stage": "proposal"})
    assert "Proposal" in api.call("PUT", "pipeline/", {"stages": ["Intro", "Won", "Lost"]}, 409)["detail"]
    api.call("PUT", "pipeline/", {"stages": ["Intro", "Won"]}, 400)
    stages = ["Won", "Lost", "First talk", {"key": "proposal", "label": "Offer"}]
    stored = api.call("PUT", "pipeline/", {"stages": stages}, 200)["stages"]
    assert [each["key"] for each in stored] == ["first_talk", "proposal", "won", "lost"]
    assert api.post("deals/", {"name": "Vans"})["stage"] == "first_talk"
    assert move(api, deal, "first_talk")["stage"] == "first_talk"
    assert rival.api.post("deals/", {"name": "Theirs"})["stage"] == "new"


def test_the_board_totals_each_currency_apart(api, acme):
    for amount, currency in (("0.10", "EUR"), ("1000.20", "eur"), (5, "USD"), (None, "GBP")):
        api.post("deals/", {"name": "<b>Fleet</b>", "amount": amount, "currency": currency})
    page = acme.browser().get("/deals/").text
    assert "1,000.30\xa0EUR · 5\xa0USD" in page
    assert "<b>Fleet" not in page


def test_a_company_page_has_its_people_deals_and_activity(api, acme):
    ada = api.contact(first_name="Ada", company_name="Analytical")
    api.post("deals/", {"name": "Engines", "company": ada["company"]})
    api.post(f"contacts/{ada['id']}/notes/", {"text": "Likes looms"})
    page = acme.browser().get(f"/companies/{ada['company']}/").text
    assert all(text in page for text in ("Ada", "Engines", "Likes looms"))
