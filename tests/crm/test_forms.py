import ipaddress
from urllib.parse import urlencode

import pytest

from crm.contacts.models import Contact
from tests.support.cast import Browser
from tests.support.database import at_once

ADA = {"email": "Ada@example.com", "first_name": "Ada", "message": "Hello"}


@pytest.fixture
def form(api):
    return api.post("forms/", {"name": "Demo request"})


def send(form, body, expect=200, query="", **options):
    response = Browser().post(form["submit_url"] + query, body, content_type="application/json", **options)
    assert response.status_code == expect, response.content
    return response.json()


def the_lead(api):
    (contact,) = api.list("contacts/")
    return contact


@pytest.mark.parametrize("encoding", ["application/x-www-form-urlencoded", "application/json", "multipart"])
def test_a_submission_becomes_a_lead_with_its_whole_message(api, form, visitor, encoding):
    fields = {
        "Email": "ada@example.com",
        "name": "Ada Byron",
        "company": "Northwind",
        "message": "ü" * 9000,
        "extra": "kept",
    }
    options = {} if encoding == "multipart" else {"content_type": encoding}
    assert (
        visitor.post(form["submit_url"], urlencode(fields) if "www" in encoding else fields, **options).status_code
        == 200
    )
    lead = the_lead(api)
    assert (lead["last_name"], lead["company_name"], lead["owner_user_id"]) == ("Byron", "Northwind", None)
    assert (lead["source"], lead["source_form_id"], lead["custom"]) == ("form:Demo request", form["id"], {})
    (activity,) = api.timeline(lead, "form_submission")
    assert (activity["body"]["message"], activity["body"]["fields"]["extra"]) == ("ü" * 9000, "kept")


def test_the_first_touch_stays_whole(api, form):
    send(form, ADA | {"landing_url": "https://example.com/?utm_source=google", "referrer_url": "https://a.example/"})
    send(form, ADA | {"utm_source": "bing", "referrer_url": "https://b.example/"}, query="?utm_campaign=late")
    lead = the_lead(api)
    assert (lead["utm_source"], lead["utm_campaign"], lead["referrer_url"]) == ("google", "", "https://a.example/")
    assert api.timeline(lead, "form_submission")[0]["body"]["origin"]["utm_campaign"] == "late"


def test_on_a_known_contact_it_fills_blanks_and_gives_nothing_away(api, form):
    known = api.contact(first_name="Augusta", company_name="Northwind")
    answer = send(form, ADA | {"job_title": "CTO", "company_name": "Other"})
    lead = api.fresh(known)
    assert (lead["first_name"], lead["job_title"], lead["company_name"], lead["source"]) == (
        "Augusta",
        "CTO",
        "Northwind",
        "api",
    )
    assert len(api.list("companies/")) == 1
    assert answer == send(form, ADA | {"email": "new@example.com"})


def test_it_sets_no_internal_field(acme, api, form):
    forged = {
        **{"stage": "customer", "status": "converted", "tags": ["vip"], "is_test": True, "do_not_contact": True},
        **{
            "owner_user_id": str(acme.users["rep"].pk),
            "source": "x",
            "ip_country": "FR",
            "custom": {"a": 1},
            "score_fit": 99,
        },
    }
    send(form, ADA | forged)
    lead = the_lead(api)
    assert [name for name in forged if lead[name] == forged[name]] == []


def test_a_shared_phone_alone_loses_no_lead_and_touches_no_colleague(api, form):
    for name in ("ada", "bob"):
        api.contact(f"{name}@example.com", phone="+12125550100")
    for _ in range(2):
        send(form, {"phone": "212 555 0100", "first_name": "Who"})
    (lead,) = [each for each in api.list("contacts/") if each["first_name"]]
    assert lead["email"] is None
    assert "share this phone" in api.timeline(lead, "form_submission")[1]["body"]["remarks"][0]


def test_an_unreadable_phone_does_not_cost_the_lead(api, form):
    send(form, ADA | {"phone": "ext. 12"})
    assert api.timeline(the_lead(api), "form_submission")[0]["body"]["fields"]["phone"] == "ext. 12"


def test_a_refusal_names_the_field_and_keeps_what_was_typed(form, visitor):
    assert "email" in send(form, {"message": "Hi"}, 400)
    page = visitor.post(form["submit_url"], {"email": "nope", "message": "My <long> story", "utm_source": "ads"})
    assert page.status_code == 400
    assert all(text in page.text for text in ("Not a valid email", "My &lt;long&gt; story", 'value="ads"'))
    for value in (5, [], {"a": 1}, True):
        assert "first_name" in send(form, ADA | {"first_name": value}, 400)
    assert not Contact.objects.exists()


def test_an_admins_own_fields(api):
    fields = [
        "email",
        {"key": "seats", "type": "number", "required": True},
        {"key": "plan", "type": "select", "options": ["A"]},
        {"key": "terms", "type": "checkbox"},
    ]
    form = api.post("forms/", {"name": "Trial", "fields": fields})
    assert set(send(form, ADA | {"plan": "B"}, 400)) == {"seats", "plan"}
    send(form, ADA | {"seats": "12", "plan": "A", "terms": "yes"})
    assert the_lead(api)["custom"] == {"seats": 12, "plan": "A", "terms": True}
    assert 'name="seats"' in form["snippet"]
    assert "email or a phone" in api.post("forms/", {"name": "x", "fields": ["message"]}, 400)["fields"][0]


def test_the_honeypot_holds_a_submission_for_a_person_to_judge(api, form):
    answer = send(form, ADA | {"leave_empty": "http://spam.example"})
    assert not Contact.objects.exists()
    api.post(f"held-submissions/{api.list('held-submissions/')[0]['id']}/release/")
    assert (the_lead(api)["first_name"], api.list("held-submissions/")) == ("Ada", [])
    assert answer == send(form, ADA)


def test_a_double_click_counts_once_but_a_cached_page_loses_nobody(api, form):
    at_once(*[lambda: send(form, ADA | {"submission_id": "s"})] * 3)
    assert len(api.timeline(the_lead(api), "form_submission")) == 1
    send(form, {"email": "bob@example.com", "submission_id": "s"})
    assert Contact.objects.count() == 2


def test_size_and_rate_limits(form, configure):
    assert "limit" in send(form, ADA | {"message": "x" * 70_000}, 413)["detail"]
    configure(FORM_RATE=(2, 60))
    for number, status in enumerate([200, 200, 429]):
        send(form, ADA, status, headers={"X-Forwarded-For": f"203.0.113.{number}"})
    send(form, ADA, REMOTE_ADDR="203.0.113.9")


def test_forwarded_headers_count_only_from_a_trusted_proxy(api, form, configure):
    send(form, ADA, headers={"CF-IPCountry": "FR"})
    assert the_lead(api)["ip_country"] == ""
    configure(TRUSTED_PROXIES=[ipaddress.ip_network("127.0.0.1")], FORM_RATE=(1, 60))
    send(form, ADA, headers={"CF-IPCountry": "de", "X-Forwarded-For": "198.51.100.1, 203.0.113.7"})
    send(form, ADA, 429, headers={"X-Forwarded-For": "198.51.100.2, 203.0.113.7"})
    assert the_lead(api)["ip_country"] == "DE"


def test_closing_and_redirecting(api, form, visitor):
    api.patch(f"forms/{form['id']}/", {"redirect_url": "https://example.com/thanks"})
    assert visitor.post(form["submit_url"], ADA).url == "https://example.com/thanks"
    assert "redirect_url" in api.patch(f"forms/{form['id']}/", {"redirect_url": "javascript:alert(1)"}, 400)
    api.patch(f"forms/{form['id']}/", {"is_active": False})
    assert "closed" in send(form, ADA, 404)["detail"]


@pytest.mark.parametrize("key", ["full_name", "company"])
def test_a_required_field_can_be_answered_under_the_key_that_defined_it(api, key):
    form = api.post("forms/", {"name": "F", "fields": ["email", {"key": key, "required": True}]})
    assert send(form, {"email": "ada@example.com", key: "Ada Byron"})["ok"]
