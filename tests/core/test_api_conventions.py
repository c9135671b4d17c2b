import io

import pytest
from django.core.management import call_command

from crm.contacts.models import Contact
from tests.support.cast import Api
from tests.support.database import at_once


def test_a_key_is_stored_hashed_shown_once_and_revocable(api, owner):
    made = api.post("api-keys/", {"name": "Zap", "role": "viewer"}, headers={"Idempotency-Key": "1"})
    assert Api(made["key"]).get("workspace/")["slug"] == "acme"
    assert "key" not in api.get(f"api-keys/{made['id']}/")
    for table in ("keys_apikey", "api_storedanswer", "audit_auditentry"):
        assert made["key"] not in str(owner.execute(f"SELECT * FROM {table}").fetchall())
    api.delete(f"api-keys/{made['id']}/")
    assert "revoked" in Api(made["key"]).get("workspace/", 401)["detail"]


def test_the_rate_limit_is_per_key(acme, api, configure):
    configure(API_RATE=(2, 60))
    responses = [api.call("GET", "workspace/") for _ in range(3)]
    assert [response.status_code for response in responses] == [200, 200, 429]
    assert 0 < int(responses[2]["Retry-After"]) <= 60
    assert acme.api_as("rep").get("workspace/")


def test_an_idempotency_key_replays_the_first_answer(api):
    note = {"path": f"contacts/{api.contact()['id']}/notes/", "headers": {"Idempotency-Key": "k"}}
    answers = at_once(*[lambda: Api(api.key).post(body={"text": "Hi"}, **note)] * 4)
    assert answers == [answers[0]] * 4
    assert len(api.timeline({"id": answers[0]["contact"]}, "note")) == 1
    assert "different request" in api.post(body={"text": "Other"}, expect=409, **note)["detail"]


def test_a_refused_request_does_not_use_up_its_idempotency_key(api):
    api.post("contacts/", {"email": "nope"}, 400, headers={"Idempotency-Key": "k"})
    api.post("contacts/", {"email": "a@example.com"}, headers={"Idempotency-Key": "k"})
    assert Contact.objects.count() == 1


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ('{"email": ', "not valid JSON"),
        (b"\xff\xfe{", "not valid JSON"),
        ("[1]", "JSON object"),
        ("[" * 100_000, "nested"),
        ('{"email": "a@example.com", "first_name": "a\\u0000b"}', "NUL"),
        ('{"email": "a@example.com", "custom": {"a\\u0000": 1}}', "NUL"),
        ('{"email": "a@example.com", "first_name": "\\ud800"}', "surrogate"),
        ('{"email": "a@example.com", "custom": {"a": NaN}}', "finite"),
        ('{"email": "a@example.com", "custom": {"a": 1e999}}', "finite"),
        ('{"email": "a@example.com", "first_name": 5}', "first_name"),
        ('{"email": "a@example.com", "tags": "vip"}', "tags"),
        ('{"email": "a@example.com", "do_not_contact": "yes"}', "do_not_contact"),
    ],
    ids=lambda value: str(value)[:60],
)
def test_bad_bodies_are_named(api, body, named):
    assert named in str(api.post("contacts/", body, 400))
    assert not Contact.objects.exists()


@pytest.mark.parametrize(
    "query", ["q=%00", "stage=nope", "owner=1", "ordering=email", "cursor=x", "page_size=0", "email=x"]
)
def test_bad_queries_are_named(api, query):
    assert query.partition("=")[0] in str(api.get(f"contacts/?{query}", 400))


def test_oversize_and_unknown_bodies_are_refused(api):
    assert "limit" in api.post("contacts/", {"first_name": "x" * 2_000_000}, 413)["detail"]
    assert "text/csv" in api.post("contacts/", "a,b", 415, content_type="text/csv")["detail"]


def test_workspace_settings(acme, api):
    assert api.patch("workspace/", {"timezone": "europe/berlin", "default_region": "de"})["timezone"] == "Europe/Berlin"
    assert api.post("contacts/", {"phone": "030 23125 101"})["phone"] == "+493023125101"
    assert set(api.patch("workspace/", {"timezone": "Mars", "default_region": "ZZ"}, 400)) == {
        "timezone",
        "default_region",
    }
    assert api.get("audit-log/")["results"][0]["action"] == "workspace.changed"


def test_the_schema_is_valid_and_served(visitor):
    call_command("spectacular", validate=True, fail_on_warn=True, stdout=io.StringIO())
    assert "/api/v1/contacts/{id}/score/" in visitor.get("/api/schema/").text
    assert "cdn" not in visitor.get("/api/docs/").text


def test_health_checks(visitor, owner):
    assert visitor.get("/healthz", headers={"Host": "balancer.example"}).status_code == 200
    assert visitor.get("/readyz").status_code == 200
    owner.execute("UPDATE django_migrations SET app = 'gone' WHERE app = 'timeline'")
    behind = visitor.get("/readyz")
    owner.execute("UPDATE django_migrations SET app = 'timeline' WHERE app = 'gone'")
    assert behind.status_code == 503


def test_an_unknown_host_is_told_the_remedy(visitor):
    assert "NUKIPA_BASE_URL" in visitor.get("/login/", headers={"Host": "other.example"}).text
