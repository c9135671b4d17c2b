from datetime import timedelta
from functools import partial

import pytest
from django.db import transaction

from classify.enrichment import budget, providers, waterfall
from classify.enrichment.cache import Question
from classify.enrichment.models import Subject
from crm.contacts.models import Contact
from nukipa.core.notifications.models import Notification
from tests.support.database import at_once
from tests.support.enrichment import ADA, calls, enrich
from tests.support.fakes import FakeServer

pytestmark = pytest.mark.usefixtures("people_only")


def find_together(api, questions):
    leads = [Contact.objects.get(pk=api.contact(f"lead{n}@example.com")["id"]) for n in range(len(questions))]
    findings = at_once(*(partial(waterfall.find, *pair) for pair in zip(questions, leads, strict=True)))
    assert all(isinstance(each, waterfall.Finding) for each in findings), findings


def test_workers_cannot_overspend_together(api, connect):
    apollo = connect("apollo", cost=20)
    find_together(api, [Question(Subject.CONTACT, f"lead{n}@example.com") for n in range(6)])
    spend = api.get("enrichment/spend/")
    assert (len(apollo.requests), spend["spent_usd"], spend["reserved_usd"], spend["is_paused"]) == (2, 40, 0, True)


def test_colleagues_who_arrive_together_pay_for_their_company_once(api, connect):
    apollo = connect("apollo")
    api.patch("enrichment/settings/", {"company_order": ["apollo"]})
    find_together(api, [Question(Subject.COMPANY, "example.com")] * 4)
    assert len(apollo.requests) == 1


def test_alerts_grow_louder_come_once_a_month_and_end_in_a_pause(api, connect, system_mail, configure, clock):
    configure(ALLOW_PRIVATE_HOSTS=True)
    apollo, ada, alerts = connect("apollo"), api.contact(ADA), Notification.objects.filter(text__contains="budget")
    with FakeServer() as slack:
        api.post("connections/", {"provider": "slack", "credentials": {"webhook_url": slack.url}})
        for cost, expected in ((25, (1, 0, 0)), (1, (1, 0, 0)), (12, (2, 1, 0)), (7, (3, 2, 1)), (5, (4, 3, 2))):
            api.patch(apollo.path, {"config": {"cost_per_lookup": cost}})
            enrich(api, ada, refresh=True)
            assert (alerts.count(), len(system_mail.messages), len(slack.requests)) == expected
    assert "paused" in enrich(api, ada, refresh=True)["error"]
    assert enrich(api, ada)["status"] == "succeeded"  # The cache is free.
    api.patch("enrichment/settings/", {"pause_at_budget": False})
    enrich(api, ada, refresh=True)
    assert (api.get("enrichment/spend/")["spent_usd"], alerts.count()) == (55, 4)
    api.patch(apollo.path, {"config": {"cost_per_lookup": 25}})
    clock(days=32)
    enrich(api, ada, refresh=True)
    assert (api.get("enrichment/spend/")["spent_usd"], alerts.count()) == (25, 5)


def test_a_cheaper_provider_may_still_fit(api, connect):
    connect("apollo", cost=60)
    connect("hunter", cost=0.25)
    job = enrich(api, api.contact(ADA))
    assert (job["status"], calls(api)) == ("succeeded", [("hunter", "hit", 0.25)])
    assert not Notification.objects.filter(text__contains="budget").exists()


def test_a_dead_workers_reservation_counts_as_spent(api, connect, clock):
    connect("apollo")
    ada = api.contact(ADA)
    with transaction.atomic():
        budget.reserve(providers.connected()["apollo"], Question(Subject.CONTACT, ADA), ada["id"])
    assert enrich(api, ada)["status"] == "queued"
    clock(seconds=(budget.ABANDONED_AFTER + timedelta(seconds=1)).total_seconds())
    budget.settle_abandoned()
    clock(seconds=10)
    assert calls(api) == [("apollo", "lost", 1), ("apollo", "hit", 1)]


def test_the_page_shows_spend_and_saves_settings(acme, api, connect):
    connect("apollo", cost=1.5).script.append((200, {"person": None}))
    for email in (ADA, "bob@northwind.example"):
        enrich(api, api.contact(email))
    (row,) = api.get("enrichment/spend/")["providers"]
    assert row == {"provider": "apollo", "calls": 2, "hits": 1, "hit_rate": 0.5, "credits_used": 1, "spent_usd": 1.5}
    assert "month" in api.get("enrichment/spend/?month=soon", 400)
    admin = acme.browser("admin")
    assert all(text in admin.get("/settings/enrichment/").text for text in ("$1.50", "$48.50", "50%"))
    given = {"enrichment_budget_usd": "12.5", "on_creation": "on", "contact-First": "hunter", "contact-Third": "apollo"}
    assert admin.post("/settings/enrichment/", given).status_code == 302
    saved = api.get("enrichment/settings/")
    assert (saved["contact_order"], saved["on_creation"]) == (["hunter", "apollo"], True)
    assert api.get("workspace/")["enrichment_budget_usd"] == 12.5
