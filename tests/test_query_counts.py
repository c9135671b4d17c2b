"""The busy paths cost a fixed number of queries, however many rows they show. `bin/bench` has their times."""

import pytest
from django.db import connection

from crm.contacts.models import Contact
from crm.tasks.models import Task
from nukipa.demo.services import add_leads
from tests.support.database import run_workers
from tests.support.outreach import email_step, enroll, make_sequence
from tests.support.texting import THEIRS

READS = {
    "/api/v1/contacts/{lead}/": 3,
    "/api/v1/contacts/": 3,
    "/api/v1/contacts/?ordering=-lead_score&stage=lead": 3,
    "/api/v1/contacts/?tag=newsletter&custom.fleet_size=12": 6,
    "/api/v1/contacts/?q=example": 5,
    "/api/v1/call-queue/": 4,
    "/api/v1/reports/": 14,
    "/leads/": 12,
    "/leads/?q=example": 14,
    "/leads/rows/": 7,
    "/leads/{lead}/panel/": 21,
    "/": 20,
    "/?show=team": 15,
    "/calls/": 14,
    "/reports/": 17,
}


def queries_of(action):
    sent = []
    with connection.execute_wrapper(lambda execute, sql, *rest: sent.append(sql) or execute(sql, *rest)):
        action()
    return len(sent)


@pytest.mark.parametrize("size", [8, 16])
def test_reads(acme, api, twilio, size):
    add_leads(30 * size)
    lead = api.contact(phone=THEIRS, owner_user_id=str(acme.users["rep"].pk))["id"]
    for number in range(size):
        twilio.text("Call me today", sender=f"+130255501{number:02}")
        api.post(f"contacts/{lead}/notes/", {"text": "Rang"})
        api.post("deals/", {"name": "Pilot", "contact": lead})
    for contact in Contact.objects.order_by("-id")[: 2 * size]:
        Task.objects.create(title="Ring", contact=contact, due_at=contact.created_at)
    Contact.objects.update(hot_since=Task.objects.first().created_at)
    browser = acme.browser("rep")

    def fetch(address):
        assert (api.client if "/api/" in address else browser).get(address.format(lead=lead)).status_code == 200

    for address in READS:  # The first request of a session or a key also writes.
        fetch(address)
    assert {address: queries_of(lambda address=address: fetch(address)) for address in READS} == READS


def test_writes_and_the_work_that_follows(api, twilio, smtp, visitor):
    lead, form = api.contact(phone=THEIRS), api.post("forms/", {"name": "Contact"})
    sequence = make_sequence(api, email_step("One"))
    enroll(api, api.contact("first@example.com"), sequence)
    run_workers()
    counts = {
        "idle sweep": queries_of(run_workers),
        "create a contact": queries_of(lambda: api.contact("bob@example.com")),
        "score it": queries_of(run_workers),
        "form": queries_of(lambda: visitor.post(form["submit_url"], {"email": "eve@example.com"})),
        "score and match it": queries_of(run_workers),
        "enrol": queries_of(lambda: enroll(api, lead, sequence)),
        "send its email": queries_of(run_workers),
        "inbound SMS": queries_of(lambda: twilio.text("Thanks for that")),
    }
    assert len(smtp.messages) == 2
    assert counts == {
        "idle sweep": 3,
        "create a contact": 14,
        "score it": 29,
        "form": 22,
        "score and match it": 49,
        "enrol": 15,
        "send its email": 61,
        "inbound SMS": 27,
    }
