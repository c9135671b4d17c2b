from datetime import datetime

import pytest

from nukipa.core.workspaces.models import Workspace
from nukipa.demo.services import add_leads
from tests.support.database import run_workers
from tests.support.outreach import ANY_HOUR


def bars(report, name):
    return {bar["label"]: (bar["count"], bar["converted"]) for bar in report[name]}


def test_the_figures_of_a_known_set_of_leads(api, acme):
    rep = str(acme.users["rep"].pk)
    for number, stage in enumerate(["lead", "lead", "disqualified", "mql", "sql", "customer"]):
        more = {"utm_campaign": "spring", "owner_user_id": rep} if number > 3 else {}
        api.contact(f"{number}@example.com", stage=stage, source="fair", **more)
    api.contact("spam@example.com", is_spam=True)
    report = api.get("reports/")
    assert bars(report, "funnel") == {"Lead": (6, 3), "MQL": (3, 2), "SQL": (2, 1), "Customer": (1, None)}
    assert bars(report, "sources") == {"fair": (6, 1)}
    assert bars(report, "campaigns") == {"No campaign": (4, 0), "spring": (2, 1)}
    assert bars(api.get(f"reports/?owner={rep}"), "funnel")["Lead"] == (2, 2)
    assert "created_from" in api.get("reports/?created_from=soon", 400)


def test_a_won_lead_counts_for_the_tier_that_it_had_before(api):
    ada = api.contact()
    api.post(f"contacts/{ada['id']}/score/override/", {"score": 70, "reason": "Keen"}, 200)
    tier = api.fresh(ada)["score_tier"]
    api.patch(f"contacts/{ada['id']}/", {"stage": "customer"})
    api.post(f"contacts/{ada['id']}/score/override/", {"score": 0, "reason": "Gone quiet"}, 200)
    assert bars(api.get("reports/"), "tiers") == {tier.capitalize(): (1, 1)}


def test_a_period_is_whole_days_in_the_workspaces_zone(api, clock):
    api.patch("workspace/", {"timezone": "Pacific/Auckland"})
    for number, moment in enumerate(
        ["2031-01-01T10:59Z", "2031-01-01T11:01Z", "2031-01-02T10:59Z", "2031-01-02T11:01Z"]
    ):
        clock(to=datetime.fromisoformat(moment))
        api.contact(f"{number}@example.com")
    assert bars(api.get("reports/?created_from=2031-01-02&created_to=2031-01-02"), "funnel")["Lead"][0] == 2


@pytest.mark.parametrize("scope", ["", "owner=none&created_from=2020-01-01"])
def test_every_bar_leads_to_exactly_what_it_counts(api, acme, contexts, scope):
    api.patch("workspace/", ANY_HOUR)
    Workspace.objects.update(is_demo=True)
    with acme.scope():
        add_leads(60)
    run_workers()
    report = api.get(f"reports/?{scope}")
    del report["median_response_seconds"]
    assert scope or all(any(bar["count"] for bar in chart) for chart in report.values())
    browser = acme.browser()
    for bar in (bar for chart in report.values() for bar in chart):
        for each in (bar, *(part for part in bar["more"].values() if "link" in part)):
            path, _, query = each["link"].partition("?")
            if path == "/leads/":
                assert len(api.list(f"contacts/?{query}&page_size=200")) == each["count"], each
            else:
                assert len(browser.get(each["link"]).context["columns"][0]["page"].rows) == each["count"]


def test_a_campaign_called_none_is_counted_and_listed_with_the_blank_ones(api):
    api.contact(utm_campaign="none")
    api.contact("bob@example.com")
    (bar,) = api.get("reports/")["campaigns"]
    assert bar["count"] == len(api.list(f"contacts/?{bar['link'].partition('?')[2]}")) == 2
