import json
import re

import pytest
from django.db import ProgrammingError

from crm.consents.models import Consent
from tests.support.cast import Browser
from tests.support.database import run_workers
from tests.support.importing import by_email, run_import
from tests.support.outreach import (
    deliver,
    email_step,
    enroll,
    link_in,
    make_sequence,
    newest_message,
    status_of,
    subjects,
    text_of,
    write,
)

NEWS = {"key": "news", "type": "consent:marketing_email", "label": "Send me news"}


@pytest.fixture
def form(api):
    return api.post("forms/", {"name": "News", "fields": ["email", NEWS]})


def tick(form, email="ada@example.com"):
    Browser().post(form["submit_url"], {"email": email, "news": "yes", "landing_url": "https://acme.example/news"})
    run_workers()


def ledger(api, contact):
    return [(each["consent_type"], each["granted"]) for each in api.list(f"contacts/{contact['id']}/consents/")]


def consent(api, contact, consent_type, granted):
    return api.post(f"contacts/{contact['id']}/consents/", {"consent_type": consent_type, "granted": granted})


def test_each_kind_of_email_has_its_own_consent(api, smtp):
    ada = api.contact()
    consent(api, ada, "marketing_email", False)
    enroll(api, ada, make_sequence(api))
    run_workers()
    assert (newest_message(api)["status"], write(api, ada)["status"]) == ("blocked", "sent")
    consent(api, ada, "sales_outreach", False)
    assert "sales_outreach was withdrawn" in write(api, ada)["reason"]
    with pytest.raises(ProgrammingError, match="permission denied"):
        Consent.objects.update(granted=True)


def test_a_workspace_can_require_opt_in(api, smtp):
    api.patch("workspace/", {"requires_opt_in": True})
    ada = api.contact()
    assert "requires opt-in" in write(api, ada)["reason"]
    consent(api, ada, "sales_outreach", True)
    assert write(api, ada)["status"] == "sent"


def test_only_a_post_unsubscribes_and_it_touches_no_other_channel(api, smtp, visitor, clock):
    ada = api.contact()
    consent(api, ada, "sms", True)
    enrollment = enroll(api, ada, make_sequence(api))
    run_workers()
    (mail,) = smtp.messages
    link = link_in(mail, "u")
    assert (mail["List-Unsubscribe"].strip(), mail["List-Unsubscribe-Post"]) == (
        f"<{link}>",
        "List-Unsubscribe=One-Click",
    )
    assert "<button" in visitor.get(link).text
    assert status_of(api, enrollment) == "active"
    assert visitor.post(link[:-3] + "xx/").status_code == 404
    for _ in range(2):
        assert Browser(enforce_csrf_checks=True).post(link, {"List-Unsubscribe": "One-Click"}).status_code == 200
    clock(days=2)
    after = api.fresh(ada)
    assert (after["email_opted_out"], after["do_not_contact"], status_of(api, enrollment)) == (
        True,
        False,
        "unsubscribed",
    )
    assert (ledger(api, ada), len(smtp.messages)) == ([("marketing_email", False), ("sms", True)], 1)


def test_an_old_link_works_after_the_address_and_the_secret_have_changed(api, smtp, visitor, clock, configure):
    ada = api.contact()
    write(api, ada)
    api.patch(f"contacts/{ada['id']}/", {"email": "new@example.com"})
    clock(days=3000)
    configure(SECRET_KEY="another-" * 8)
    visitor.post(link_in(smtp.messages[0], "u"))
    assert api.fresh(ada)["email_opted_out"]
    assert api.contact("ada@example.com")["email_opted_out"]


def test_nothing_but_their_own_double_opt_in_lifts_their_opt_out(api, smtp, form, visitor):
    ada = api.contact()
    write(api, ada)
    visitor.post(link_in(smtp.messages[0], "u"))
    consent(api, ada, "marketing_email", True)
    run_import(api, "email,unsubscribed\nada@example.com,no\n", consents="marketing_email")
    for _ in range(3):
        tick(form)
    assert write(api, ada)["status"] == "blocked"
    _, confirmation = smtp.messages
    assert ">Confirm</a>" in text_of(confirmation, "html")
    link = link_in(confirmation, "confirm")
    assert "Send me news" in visitor.get(link).text
    assert api.fresh(ada)["email_opted_out"]
    visitor.post(link)
    assert write(api, ada)["status"] == "sent"
    visitor.post(link_in(smtp.messages[0], "u"))
    visitor.post(link)
    assert write(api, ada)["status"] == "blocked"


def test_a_form_records_a_strangers_consent_with_its_proof_but_asks_a_known_contact(api, smtp, form):
    known = api.contact("known@example.com")
    tick(form)
    tick(form, known["email"])
    (entry,) = api.list(f"contacts/{by_email(api)['ada@example.com']['id']}/consents/")
    assert [entry[name] for name in ("source", "wording", "ip_address", "evidence_url")] == [
        "form",
        "Send me news",
        "127.0.0.1",
        "https://acme.example/news",
    ]
    assert (ledger(api, known), [mail["To"] for mail in smtp.messages]) == ([], ["known@example.com"])


def test_with_double_opt_in_for_everyone_the_sequence_waits_for_it(api, smtp, form, visitor, clock):
    api.patch(f"forms/{form['id']}/", {"double_opt_in": True})
    make_sequence(api, entry_rules={"source": "form"})
    tick(form)
    tick(form, "never@example.com")
    assert [subject[:14] for subject in subjects(smtp)] == ["Please confirm"] * 2
    visitor.post(link_in(smtp.messages[0], "confirm"))
    clock(days=8)
    assert {mail["To"] for mail in smtp.messages[2:]} == {"ada@example.com"}
    assert visitor.post(link_in(smtp.messages[1], "confirm")).status_code == 410


def test_an_import_records_consent_once_and_never_over_a_withdrawal(api):
    consent(api, api.contact("no@example.com"), "sms", False)
    content = "email,unsubscribed\nyes@example.com,\nno@example.com,\nout@example.com,yes\n"
    for _ in range(2):
        run_import(api, content, consents="sms", consent_wording="At the fair")
    ledgers = {email.partition("@")[0]: ledger(api, lead) for email, lead in by_email(api).items()}
    assert ledgers == {"yes": [("sms", True)], "no": [("sms", False)], "out": [("marketing_email", False)]}


def readable_by_the_team(api, contact):
    return json.dumps([api.list("messages/"), api.timeline(contact)])


@pytest.mark.parametrize("is_test", [False, True])
def test_the_team_cannot_read_the_link_that_would_lift_an_opt_out(api, smtp, form, is_test):
    deliver(api, b"From: ada@example.com\r\nSubject: Hi\r\n\r\nUnsubscribe me")
    ada = api.contact(is_test=is_test)
    tick(form)
    assert (newest_message(api)["status"], "/confirm/" in readable_by_the_team(api, ada)) == ("sent", False)


def test_double_opt_in_can_be_tried_in_the_sandbox(api, form, visitor):
    ada = api.contact(is_test=True)
    tick(form)
    visitor.post(re.search(r"http\S+/confirm/\S+", newest_message(api)["body"])[0])
    assert ledger(api, ada) == [("marketing_email", True)]


def test_a_blocked_confirmation_can_be_dismissed_but_not_resent(acme, api, smtp, form):
    ada = api.contact(do_not_contact=True)
    tick(form)
    message = f"messages/{newest_message(api)['id']}"
    assert f"/{message}/dismiss/" in acme.browser().get(f"/leads/{ada['id']}/").text
    api.post(f"{message}/resend/", expect=409)
    api.post(f"{message}/dismiss/", expect=200)
    assert message not in acme.browser().get(f"/leads/{ada['id']}/").text


@pytest.mark.parametrize(("column", "channel"), [("unsubscribed", "email"), ("sms_opted_out", "sms")])
def test_an_imported_opt_out_ends_the_sequence(api, column, channel):
    enrollment = enroll(api, api.contact(), make_sequence(api, email_step("One", 1, channel=channel)))
    run_import(api, f"email,{column}\nada@example.com,yes\n")
    assert status_of(api, enrollment) == "cancelled"


def test_a_confirmation_goes_only_to_the_address_that_it_is_about(api, smtp, form):
    ada = api.contact()
    Browser().post(form["submit_url"], {"email": ada["email"], "news": "yes"})
    api.patch(f"contacts/{ada['id']}/", {"email": "rep@acme.example"})
    run_workers()
    assert (smtp.messages, newest_message(api)["status"]) == ([], "blocked")
