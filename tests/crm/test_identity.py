import pytest
from django.db import IntegrityError

from crm.companies.models import Company
from crm.contacts.models import Contact
from crm.contacts.services import upsert_contact
from tests.support.database import at_once

PHONE = "+12125550100"


def upsert(api, expect, **fields):
    return api.post("contacts/upsert/", fields, expect)


def test_the_email_is_the_identity_whatever_its_case(api, rival):
    ada = api.contact(" Ada@Example.COM ", first_name="Ada", job_title="CTO")
    assert api.post("contacts/", {"email": "ADA@example.com"}, 409)["id"] == ada["id"]
    again = upsert(api, 200, email="ADA@example.com", last_name="Byron")
    assert (again["id"], again["email"], again["job_title"]) == (ada["id"], "ada@example.com", "CTO")
    assert rival.api.contact()["id"] != ada["id"]


def test_both_spellings_of_an_international_domain_are_one(api):
    assert api.contact("jo@MÜLLER.example")["id"] == upsert(api, 200, email="jo@xn--mller-kva.example")["id"]


def test_an_email_or_a_phone_is_required(api):
    assert "email" in api.post("contacts/", {"first_name": "Nobody", "email": " ", "phone": None}, 400)
    assert "email" in api.patch(f"contacts/{api.contact()['id']}/", {"email": None}, 400)


@pytest.mark.parametrize(
    "typed", ["(212) 555-0100", "212.555.0100", "+1 212 555 0100", "001 212 555 0100", "tel:+1-212-555-0100"]
)
def test_phones_are_stored_as_e164(api, typed):
    assert api.post("contacts/", {"phone": typed})["phone"] == PHONE


@pytest.mark.parametrize("typed", ["555-0100", "12", "call me", "2.12556E+09"])
def test_what_is_not_a_whole_phone_number_is_refused(api, typed):
    assert "phone" in api.post("contacts/", {"phone": typed}, 400)


def test_a_new_email_joins_the_contact_known_only_by_that_phone(api):
    known = upsert(api, 201, phone=PHONE)
    api.post("contacts/", {"email": "ada@example.com", "phone": PHONE}, 409)
    joined = upsert(api, 200, email="ada@example.com", phone=PHONE)
    assert (joined["id"], joined["email"]) == (known["id"], "ada@example.com")


def test_colleagues_share_a_phone_which_then_names_nobody(api):
    ada = api.contact(phone=PHONE)
    assert upsert(api, 200, phone=PHONE, email=None)["email"] == ada["email"]
    assert upsert(api, 201, email="bob@example.com", phone=PHONE)["id"] != ada["id"]
    assert "share this phone" in upsert(api, 409, phone=PHONE)["detail"]


def test_an_edit_cannot_take_anothers_identity(api):
    ada, lone = api.contact(phone=PHONE), api.post("contacts/", {"phone": "+12125550101"})
    assert api.patch(f"contacts/{lone['id']}/", {"email": "ADA@example.com"}, 409)["id"] == ada["id"]
    assert api.patch(f"contacts/{lone['id']}/", {"phone": PHONE}, 409)["id"] == ada["id"]


@pytest.mark.parametrize(
    "variants",
    [
        [{"email": "ada@example.com"}, {"email": "ADA@example.com"}],
        [{"phone": PHONE}],
        [{"phone": PHONE}, {"phone": PHONE, "email": "ada@example.com"}],
    ],
)
def test_concurrent_upserts_make_one_contact_and_lose_no_field(acme, variants):
    given = [
        variants[n % len(variants)] | {"custom": {f"k{n}": n}, "company_name": "Northwind", "tags": [f"t{n}"]}
        for n in range(8)
    ]
    results = at_once(*(lambda fields=fields: upsert_contact(acme.actor(), fields) for fields in given))
    assert sorted(is_new for _, is_new in results) == [False] * 7 + [True]
    contact = Contact.objects.get()
    assert (len(contact.custom), len(contact.tags), Company.objects.count()) == (8, 8, 1)


@pytest.mark.parametrize(
    "broken",
    [
        *({"email": None}, {"email": "Ada@example.com"}, {"phone": "212"}, {"stage": "x"}, {"status": "x"}),
        *({"lead_state": "x"}, {"score_fit": 101}, {"score_intent": -1}, {"lead_score": 101}, {"score_tier": "x"}),
    ],
)
def test_the_database_holds_the_invariants(api, broken):
    api.contact()
    with pytest.raises(IntegrityError, match="check constraint"):
        Contact.objects.update(**broken)
