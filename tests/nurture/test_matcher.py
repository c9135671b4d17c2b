import pytest

from classify.llm.services import request_classification
from nurture.sequences import matcher
from tests.support.cast import Browser
from tests.support.database import run_workers
from tests.support.fakes import model_error, model_says
from tests.support.importing import run_import
from tests.support.outreach import make_sequence


@pytest.fixture
def form(api):
    return api.post("forms/", {"name": "Demo"})


def submit(api, form, **fields):
    Browser().post(form["submit_url"], {"email": "ada@example.com", **fields})
    run_workers()
    (lead,) = api.list("contacts/?email=ada@example.com")
    return api.timeline(lead, "nurture_match_result")[0]["body"]


@pytest.mark.parametrize(
    ("reply", "is_matched"),
    [
        (model_says(), True),
        (model_says(is_spam=None), True),
        (model_says(is_spam=True), False),
        (model_error(400), True),
    ],
)
def test_a_form_lead_is_matched_unless_it_is_spam(api, form, anthropic, reply, is_matched):
    make_sequence(api, entry_rules={"source": "form"})
    anthropic.script.append(reply)
    assert submit(api, form)["matched"] is is_matched
    assert len(api.list("enrollments/")) == is_matched


def test_with_no_ai_the_best_fitting_sequence_wins_and_never_twice(api, form):
    make_sequence(api, name="Manual")
    make_sequence(api, name="Off", active=False, entry_rules={"stage": "lead"})
    make_sequence(api, name="Fit", entry_rules={"min_fit": 0}, priority=9)
    make_sequence(api, name="Any", entry_rules={"stage": ["lead"]})
    best = make_sequence(
        api, name="Best", entry_rules={"form": form["id"], "min_score": 40, "tier": ["COLD", "WARM"]}, priority=5
    )
    assert submit(api, form, job_title="CTO")["sequence_id"] == best["id"]
    again = submit(api, form)
    assert not again["matched"]
    assert all(text in again["reason"] for text in ("not scored", "been in it before", "in “Best” already"))


@pytest.mark.parametrize(
    "known", [{"stage": "customer"}, {"stage": "disqualified"}, {"status": "unqualified"}, {"do_not_contact": True}]
)
def test_whom_it_skips(api, form, known):
    make_sequence(api, entry_rules={"source": "form:demo"})
    api.contact(**known)
    assert not submit(api, form)["matched"]


def test_bulk_and_agent_runs_match_only_when_asked(acme, api, anthropic):
    make_sequence(api, entry_rules={"stage": "lead"})
    api.contact("one@example.com", classify=True)
    request_classification(acme.actor().as_agent("dashboard", "model"), api.contact("agent@example.com")["id"])
    for name, options in {"no": {"classify": 1}, "yes": {"enroll": 1}, "both": {"enroll": 1, "classify": 1}}.items():
        run_import(api, f"email\n{name}@example.com\n", **options)
    enrolled = [api.fresh({"id": each["contact"]})["email"].partition("@")[0] for each in api.list("enrollments/")]
    assert sorted(enrolled) == ["both", "one", "yes"]


def test_its_failure_does_not_fail_the_classification(api, anthropic, monkeypatch):
    monkeypatch.setattr(matcher, "_choose", lambda *arguments: 1 / 0)
    contact = api.contact(classify=True)
    run_workers()
    assert (api.list("jobs/")[0]["status"], api.fresh(contact)["score_intent"]) == ("succeeded", 74)


def test_unknown_rules_are_refused(api):
    assert (
        "not a rule" in api.post("sequences/", {"name": "x", "entry_rules": {"colour": "red"}}, 400)["entry_rules"][0]
    )


def test_it_skips_a_sequence_whose_consent_was_withdrawn(api, form):
    make_sequence(api, entry_rules={"source": "form"})
    api.post(f"contacts/{api.contact()['id']}/consents/", {"consent_type": "marketing_email", "granted": False})
    assert "marketing_email was withdrawn" in submit(api, form)["reason"]
