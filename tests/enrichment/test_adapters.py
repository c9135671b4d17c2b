import time

import pytest

from classify.enrichment.adapters import ADAPTERS
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError
from nukipa.core.crypto import encrypt
from tests.support.enrichment import ADA, FAKES, KEY, NESTED_COMPANY, apollo_person, hunter_error
from tests.support.fakes import free_port


@pytest.fixture(scope="module")
def servers():
    with (
        FAKES["apollo"]() as apollo,
        FAKES["clearbit"]() as clearbit,
        FAKES["hunter"]() as hunter,
        FAKES["zerobounce"]() as zerobounce,
    ):
        yield {"apollo": apollo, "clearbit": clearbit, "hunter": hunter, "zerobounce": zerobounce}


@pytest.fixture
def adapter(servers, monkeypatch):
    def make(name, *script, key=KEY):
        monkeypatch.setenv(f"NUKIPA_{name.upper()}_BASE_URL", servers[name].url)
        servers[name].script[:] = script
        return ADAPTERS[name](
            Connection(provider=name, sealed_credentials=encrypt({"api_key": key}), workspace_id=None)
        )

    return make


@pytest.mark.parametrize("name", ADAPTERS)
def test_the_connection_test_tells_a_good_key_from_a_bad_one(adapter, name):
    assert "works" in adapter(name).test()
    with pytest.raises(ProviderError, match="does not accept"):
        adapter(name, key="wrong").test()


@pytest.mark.parametrize(("name", "size"), [("apollo", 240), ("clearbit", 250), ("hunter", 1000)])
def test_replies_become_the_same_fields(adapter, name, size):
    person, company = adapter(name).enrich_contact(ADA), adapter(name).enrich_company("northwind.example")
    assert (person.success, person.source, person.credits, person.error) == (True, name, 1, "")
    assert (person.data["first_name"], person.data["address.city"]) == ("Ada", "Leeds")
    assert person.data["social_links.linkedin"].endswith("://www.linkedin.com/in/ada")
    assert (company.data["name"], company.data["size"]) == ("Northwind Traders", size)


@pytest.mark.parametrize(
    ("name", "subject", "reply", "outcome", "wait"),
    [
        ("apollo", "contact", (200, {"person": None}), "miss", 0),
        ("apollo", "contact", (200, {"person": {"id": "1", "email": "email_not_unlocked@domain.com"}}), "miss", 0),
        ("apollo", "contact", apollo_person(match_confidence="none"), "miss", 0),
        ("apollo", "company", (200, {}), "miss", 0),
        ("apollo", "contact", (429, {"message": "Too many"}, {"retry-after": 17}), "throttled", 17),
        ("apollo", "contact", (*apollo_person(), {"x-minute-requests-left": 0}), "hit", 60),
        ("apollo", "contact", (403, {"error": "No", "error_code": "API_INACCESSIBLE"}), "bad_key", 0),
        ("apollo", "contact", (422, {"error": "No"}), "rejected", 0),
        ("apollo", "contact", (503, b"<html>"), "fault", 0),
        ("apollo", "contact", (200, b"<html>"), "fault", 0),
        ("apollo", "contact", None, "lost", 0),
        ("clearbit", "contact", (404, {}), "miss", 0),
        ("clearbit", "contact", (202, {}), "not_ready", 0),
        ("clearbit", "contact", (402, {}), "quota_spent", 0),
        ("clearbit", "contact", lambda _: (429, {}, {"x-ratelimit-reset": int(time.time()) + 30}), "throttled", 30),
        ("hunter", "contact", hunter_error(404, "not_found"), "miss", 0),
        ("hunter", "contact", hunter_error(403, "too_many_requests"), "throttled", 5),
        ("hunter", "contact", hunter_error(429, "usage_exceeded"), "quota_spent", 0),
        ("hunter", "contact", hunter_error(451, "claimed_email"), "barred", 0),
        ("hunter", "email", (202, {}), "not_ready", 0),
        ("hunter", "email", hunter_error(222, "smtp_error"), "not_ready", 0),
        ("hunter", "email", (200, {"data": {"status": "unknown"}}), "miss", 0),
        ("zerobounce", "email", (200, {"status": "unknown", "sub_status": "greylisted"}), "miss", 0),
        ("zerobounce", "email", (200, {"error": "Invalid API Key or out of credits"}), "quota_spent", 0),
        ("zerobounce", "email", (200, {"Message": "Ask again"}), "not_ready", 1800),
        ("zerobounce", "email", (403, b"<html>Blocked"), "throttled", 60),
    ],
)
def test_each_providers_statuses_are_read_its_own_way(adapter, name, subject, reply, outcome, wait):
    result = adapter(name, reply).look_up(subject, ADA)
    assert (result.outcome, result.credits) == (outcome, int(outcome in ("hit", "lost")))
    assert result.wait == pytest.approx(wait, abs=2)


def test_a_call_that_never_left_costs_nothing(adapter, monkeypatch):
    apollo = adapter("apollo")
    monkeypatch.setenv("NUKIPA_APOLLO_BASE_URL", f"http://127.0.0.1:{free_port()}")
    result = apollo.enrich_contact(ADA)
    assert (result.outcome, result.credits) == ("fault", 0)


def test_verdicts(adapter):
    expected = {"catch-all": "accept_all", "spamtrap": "invalid", "do_not_mail": "risky", "Invalid": "invalid"}
    for theirs, ours in expected.items():
        assert adapter("zerobounce", (200, {"status": theirs})).verify_email(ADA).data == {"email_status": ours}


def test_odd_values_are_left_out(adapter):
    odd = apollo_person(title="x" * 500, first_name=["A"], last_name="a\x00", linkedin_url="javascript:alert(1)")
    assert set(adapter("apollo", odd).enrich_contact(ADA).data) == {"seniority", "address.city", "address.country"}
    odd = NESTED_COMPANY | {"metrics": {"employees": -3}, "category": "x", "tech": [None, "a"], "foundedYear": "old"}
    data = adapter("clearbit", (200, odd)).enrich_company("northwind.example").data
    assert data == {"name": "Northwind Traders", "technologies": ["a"]}
