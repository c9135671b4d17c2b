"""Tools that explain: scores, engagement, the day's work, and the state of what is connected."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db.models import Count, Max
from django.utils import timezone

from agents.tools.registry import Result, reads, writes
from agents.tools.shapes import brief, contact_id_of, contact_named, cut, permitted
from classify.enrichment import budget, spend
from classify.enrichment.services import request_enrichment
from classify.scoring.api import score_data
from classify.scoring.services import rescore
from crm.consents.ledger import Standing
from crm.consents.models import ConsentType
from crm.contacts.models import Contact
from crm.privacy import subjects
from crm.sync.models import SyncRun
from crm.timeline.kinds import kinds
from nukipa.core.actors import Actor, Role
from nukipa.core.connections.services import all_connections
from nukipa.overview import today

RECENT = timedelta(days=30)
# Section of Today: what says why a row is in it.
REASONS = {
    "calls": ("priority", "reason", "last_inbound_at"),
    "replies": ("last_text", "awaiting_since", "hold_reason"),
    "first_responses": ("due_at",),
    "tasks": ("title", "due_at"),
    "hot_leads": ("hot_since",),
}


def _scored(contact_id: UUID) -> Contact:
    contact = contact_named(contact_id)
    return contact if contact.scored_at else rescore([contact.pk])[0]


@reads()
def calculate_lead_score(actor: Actor, contact_id: UUID) -> Result:
    """A contact's score and tier as the rules have them now, with the parts and the reason for each point."""
    contact = _scored(contact_id)
    return {"contact_id": contact.pk, "link": contact.get_absolute_url(), **score_data(contact)}


@reads()
def get_engagement_score(actor: Actor, contact_id: UUID) -> Result:
    """How engaged a contact is, from 0 to 100, and what they themselves did in the last 30 days."""
    contact = _scored(contact_id)
    own = contact.activities.filter(kind__in=[name for name, kind in kinds.items() if kind.signal])
    recent = own.filter(created_at__gt=timezone.now() - RECENT).values_list("kind").annotate(Count("id"))
    return {
        "contact_id": contact.pk,
        "engagement_score": contact.score_breakdown.get("behavioral"),
        "last_30_days": dict(recent),
        "last_engaged_at": own.aggregate(last=Max("created_at"))["last"],
    }


@reads()
def get_todays_work(actor: Actor) -> Result:
    """Whom the person who asked should call or answer today, and why. `calls` is in order of priority."""

    def tell(row: Any, names: tuple[str, ...]) -> Result:
        contact = row if isinstance(row, Contact) else row.contact
        return cut({name: getattr(row, name) for name in names}) | {"contact": contact and brief(contact)}

    sections = today.sections(actor, actor.user_id)
    return {
        name: {
            "count": sections[name].count,
            "top": [tell(row, names) for row in permitted(sections[name].rows, contact_id_of)],
        }
        for name, names in REASONS.items()
    }


@writes()
def enrich_contact(actor: Actor, contact_id: UUID) -> Result:
    """Queues a paid lookup that fills one contact's blanks, within the monthly budget."""
    return {"job_id": request_enrichment(actor, contact_named(contact_id).pk, {}).pk, "status": "queued"}


@reads(Role.ADMIN)
def get_enrichment_spend(actor: Actor) -> Result:
    """This month's enrichment budget, and the spend and hit rate of each provider."""
    return spend.summary(budget.this_month())


@reads(Role.REP)
def get_privacy_record(actor: Actor, contact_id: UUID) -> Result:
    """A contact's consents and opt-outs, what is held on them, and which outside systems have had it."""
    contact = contact_named(contact_id)
    standing, subject = Standing(contact.pk), subjects.subject_of(contact)
    return {
        "contact_id": contact.pk,
        "granted": list(filter(standing.is_granted, ConsentType.values)),
        "withdrawn": list(filter(standing.is_withdrawn, ConsentType.values)),
        "do_not_contact": contact.do_not_contact,
        "email_opted_out": contact.email_opted_out,
        "held": subjects.inventory(subject),
        "recipients": subjects.outside_systems(subject),
    }


@reads(Role.ADMIN)
def get_connections(actor: Actor) -> Result:
    """The connected services, any problem that each has, and a synced CRM's latest run."""

    def tell(connection: Any) -> Result:
        runs = SyncRun.objects.filter(connection=connection).order_by("-id")
        last = runs.values("created_at", "finished_at", "counts", "error").first()
        return cut({"provider": connection.provider, "problem": connection.problem, "last_sync": last})

    return {"connections": [tell(each) for each in all_connections().values()], "link": "/settings/connections/"}
