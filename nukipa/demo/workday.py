"""Gives the demo's newest leads deals, tasks and conversations, through the same services as real ones."""

import random
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from crm.consents.ledger import report_consent
from crm.contacts.models import Contact, Stage
from crm.custom_fields.checking import definitions
from crm.custom_fields.services import create_field
from crm.deals import pipeline
from crm.deals.models import CLOSED, WON, Deal
from crm.deals.services import create_deal
from crm.tasks.services import create_task
from nukipa.core.actors import Actor
from nukipa.core.ids import new_id
from nurture.conversations import incoming
from nurture.sequences.editing import create_sequence
from nurture.sequences.enrolling import enroll

TASKS = ["Send the quote", "Ask who signs", "Book a demo", "Check in after the trial"]
TEXTS = [
    "Can you call me today? We have to decide this week.",
    "What does it cost for 40 vans?",
    "Thanks, I will read it over the weekend.",
    "Call me now if you can",
    "We are comparing three tools. Send me a case study.",
]
STEPS = [
    {
        "channel": "email",
        "subject": "Thanks for getting in touch",
        "body": "Hello {{ first_name | there }},\n\nWhen suits you for a short call?",
    },
    {
        "channel": "email",
        "delay_hours": 72,
        "subject": "Any questions?",
        "body": "I am happy to help, {{ first_name | as ever }}.",
    },
    {"channel": "task", "delay_hours": 48, "subject": "Ring them"},
]


@transaction.atomic
def furnish(actor: Actor) -> None:
    """Once for a workspace. Only invented leads are touched, and their messages stay in the sandbox."""
    if Deal.objects.exists():
        return
    chance, now = random.Random(0), timezone.now()
    leads = list(Contact.objects.filter(is_test=True, activities__source="demo").distinct().order_by("-id")[:200])
    if "fleet_size" not in definitions():
        create_field(actor, {"key": "fleet_size", "type": "number"})
    open_stages = [key for key in pipeline.stages() if key not in CLOSED]
    for lead in [each for each in leads if each.stage in (Stage.MQL, Stage.SQL, Stage.CUSTOMER)][:22]:
        deal = {"name": f"{lead.company_name or lead}: {chance.choice(['pilot', 'yearly plan', 'rollout'])}"}
        deal |= {"amount": str(chance.randrange(4, 90) * 500), "currency": chance.choice(["EUR", "EUR", "USD"])}
        deal |= {"stage": WON if lead.stage == Stage.CUSTOMER else chance.choice(open_stages), "contact": str(lead.pk)}
        create_deal(actor, deal | {"expected_close": str(now.date() + timedelta(days=chance.randrange(-3, 60)))})
    fresh = [each for each in leads if each.stage == Stage.LEAD and not each.do_not_contact]
    for hours, (lead, title) in enumerate(zip(fresh[3:], TASKS, strict=False), start=-2):
        create_task(
            actor,
            {"title": title, "contact": str(lead.pk), "owner_user_id": None, "due_at": now + timedelta(hours=hours)},
        )
    sequence = create_sequence(actor, {"name": "Welcome (demo)", "active": True, "steps": STEPS})
    for lead in fresh[20:26]:
        enroll(actor, {"contact": str(lead.pk), "sequence": str(sequence.pk), "force": True})
    for lead, text in zip((each for each in fresh[1:] if each.phone), TEXTS, strict=False):
        report_consent(actor, lead.pk, {"consent_type": "sms", "granted": True})
        incoming.receive_text(incoming.Text("", str(new_id()), str(lead.phone), "", text), sandbox_contact_id=lead.pk)
