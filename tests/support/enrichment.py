"""The four data providers, faked after their documented replies."""

from contextlib import ExitStack, contextmanager

import pytest

from classify.enrichment.models import Answer, BudgetMonth, CompanyProfile, ContactProfile, Usage
from tests.support.database import run_workers
from tests.support.fakes import FakeServer

KEY = "good-key"
ADA = "ada@northwind.example"
NESTED_PERSON = {
    "name": {"fullName": "Ada Byron", "givenName": "Ada", "familyName": "Byron"},
    "employment": {"title": "Head of Fleet", "seniority": "director", "name": "Northwind", "domain": None},
    "geo": {"city": "Leeds", "state": None, "country": "United Kingdom"},
    "linkedin": {"handle": "in/ada"},
    "twitter": {"handle": None},
}
NESTED_COMPANY = {
    "name": "Northwind Traders",
    "category": {"industry": "Logistics", "sector": "Industrials"},
    "metrics": {"employees": 250},
    "foundedYear": 1994,
    "tech": ["stripe"],
}


def apollo_person(**changes):
    person = {"id": "64a", "first_name": "Ada", "last_name": "Byron", "title": "Chief Executive Officer"}
    person |= {"seniority": "c_suite", "city": "Leeds", "state": None, "country": "United Kingdom"}
    return 200, {"person": person | {"linkedin_url": "http://www.linkedin.com/in/ada"} | changes}


def hunter_error(status, name):
    return status, {"errors": [{"id": name, "code": status, "details": "No."}]}


class Apollo(FakeServer):
    def answer(self, request):
        is_known = request.headers["x-api-key"] == KEY
        if request.path == "/v1/auth/health":
            return 200, {"healthy": True, "is_logged_in": is_known}
        if not is_known:
            return 401, b"Invalid access credentials.", {"Content-Type": "text/plain"}
        if (request.method, request.path) == ("POST", "/api/v1/people/match") and request.query["email"]:
            return apollo_person()
        assert (request.method, request.path) == ("GET", "/api/v1/organizations/enrich")
        firm = {"name": "Northwind Traders", "industry": "logistics", "estimated_num_employees": 240}
        return 200, {"organization": firm | {"primary_domain": request.query["domain"], "technology_names": ["Slack"]}}


class Clearbit(FakeServer):
    def answer(self, request):
        if request.key != KEY:
            return 401, {"error": {"type": "auth_required", "message": "Authentication is required."}}
        if request.query.get("domain", "").endswith(".invalid"):
            return 404, {"error": {"type": "unknown_record", "message": "Unknown."}}
        return 200, {"/v2/people/find": NESTED_PERSON, "/v2/companies/find": NESTED_COMPANY}[request.path]


class Hunter(FakeServer):
    def answer(self, request):
        if request.key != KEY:
            return hunter_error(401, "authentication_failed")
        by_path = {
            "/v2/account": {"plan_name": "Free"},
            "/v2/people/find": NESTED_PERSON | {"linkedin": {"handle": "ada"}},
            "/v2/companies/find": NESTED_COMPANY | {"metrics": {"employees": "1K-5K"}},
            "/v2/email-verifier": {"status": "accept_all", "score": 71},
        }
        return 200, {"data": by_path[request.path], "meta": {}}


class ZeroBounce(FakeServer):
    def answer(self, request):
        is_known = request.query["api_key"] == KEY
        if request.path == "/v2/getcredits":
            return 200, {"Credits": "2375" if is_known else "-1"}
        assert request.path == "/v2/validate"
        if not is_known:
            return 200, {"error": "Invalid API Key or your account ran out of credits"}
        return 200, {"address": request.query["email"], "status": "valid", "sub_status": ""}


FAKES = {"apollo": Apollo, "clearbit": Clearbit, "hunter": Hunter, "zerobounce": ZeroBounce}


@contextmanager
def connector(api):
    """Yields a function that connects a provider, and only ever to its fake."""
    with ExitStack() as stack:
        patch = stack.enter_context(pytest.MonkeyPatch.context())

        def connect(name, cost=1):
            fake = stack.enter_context(FAKES[name]())
            patch.setenv(f"NUKIPA_{name.upper()}_BASE_URL", fake.url)
            given = {"provider": name, "credentials": {"api_key": KEY}, "config": {"cost_per_lookup": cost}}
            fake.path = f"connections/{api.post('connections/', given)['id']}/"
            return fake

        yield connect


def enrich(api, contact, **body):
    job_id = api.post(f"contacts/{contact['id']}/enrich/", body, 202)["job_id"]
    run_workers()
    return api.get(f"jobs/{job_id}/")


def sources(api, contact):
    return {each["field"]: each["source"] for each in api.get(f"contacts/{contact['id']}/enrichment/")["values"]}


def calls(api):
    return [(each["provider"], each["outcome"], each["dollars"]) for each in api.list("enrichment/usage/?ordering=id")]


def more_of_the_world(team, world, word):
    """Rows only: with a connection, the walk over every route would call the provider."""
    found = {"seniority": {"value": word, "provider": "apollo", "at": "2030-01-01T00:00:00+00:00"}}
    asked = {"provider": "apollo", "subject": "contact", "outcome": "hit", "contact_id": world["contacts"]}
    with team.scope():
        ContactProfile.objects.create(contact_id=world["contacts"], found=found)
        CompanyProfile.objects.create(company_id=world["companies"])
        Answer.objects.create(key="ada@example.com", data={"seniority": word}, **asked)
        Usage.objects.create(month=BudgetMonth.objects.create(month="2020-01-01").month, **asked)
    return {}
