import pytest

from tests.support.cast import Api
from tests.support.database import at_once


def test_only_a_signup_creates_the_contact(api):
    assert "user.signup" in api.post("events/", {"email": "ada@example.com", "name": "page_view"}, 404)["detail"]
    properties = {"name": "Ada Byron", "company": "Northwind", "stage": "customer", "plan": "pro"}
    activity = api.post("events/", {"email": "Ada@example.com", "name": "user.signup", "properties": properties})
    contact = api.fresh({"id": activity["contact"]})
    assert [contact[name] for name in ("last_name", "company_name", "stage", "source")] == [
        "Byron",
        "Northwind",
        "lead",
        "signup",
    ]
    assert (activity["kind"], activity["body"]["properties"]) == ("user.signup", properties)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("page_view", "page_view"),
        ("page.viewed", "page_view"),
        ("pricing_page_view", "page_view"),
        ("stage_change", "event"),
    ],
)
def test_a_name_chooses_among_the_behaviour_kinds_only(api, name, kind):
    api.contact(phone="+12125550100")
    assert api.post("events/", {"phone": "212-555-0100", "name": name})["kind"] == kind


def test_a_dedupe_key_counts_once_in_a_workspace(api, rival):
    event = {"email": "ada@example.com", "name": "user.signup", "dedupe_key": "k"}
    responses = at_once(*[lambda: Api(api.key).call("POST", "events/", event)] * 4)
    assert sorted(response.status_code for response in responses) == [200, 200, 200, 201]
    assert rival.api.post("events/", event)["id"] != responses[0].json()["id"]
