"""Stores scores, and tells of the changes."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from classify.scoring import engine, facts
from classify.scoring.policy import current_policy
from crm.companies.models import Company
from crm.contacts.models import Contact, Tier
from crm.contacts.services import lock_contact, lock_contacts, lock_unless_erased
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.events.models import Event
from nukipa.core.events.services import draft
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import update_rows

SCORER = Actor.system("scoring", label="Scoring rules")
HOT_TIERS = (Tier.HOT, Tier.SALES_READY)
STORED = ["lead_score", "score_tier", "score_breakdown", "score_reasons", "score_override", "scored_at", "hot_since"]


_firms = prepared(lambda ids: Company.objects.filter(pk__any=ids).values_list("pk", *facts.Firm._fields))


@transaction.atomic(savepoint=False)
def rescore(contact_ids: Sequence[UUID], *, quietly: bool = False) -> list[Contact]:
    """A batch over everyone goes `quietly`: it must not ring the bell, or make idle leads look active."""
    contacts = lock_contacts(contact_ids)
    _score(contacts, quietly)
    return contacts


def _score(contacts: Sequence[Contact], quietly: bool) -> None:
    contacts = [contact for contact in contacts if not contact.erased_at]  # They keep the score that they had.
    entries, events = assess(contacts, alerts=not quietly)
    entries = [] if quietly else entries
    moved = {entry.contact.pk for entry in entries}
    update_rows([contact for contact in contacts if contact.pk not in moved], STORED)
    record(SCORER, entries, saving=STORED, events=events)


def assess(contacts: Sequence[Contact], alerts: bool) -> tuple[list[Entry], list[Event]]:
    """Sets the scores on the instances. The caller saves them, with what this returns."""
    policy, now = current_policy(), timezone.now()
    employers = list({contact.company_id for contact in contacts} - {None})
    companies = {pk: facts.Firm(*rest) for pk, *rest in (_firms(employers) if employers else ())}
    signals = facts.signals_of([contact.pk for contact in contacts if not contact._state.adding], now)
    entries, events = [], []
    for contact in contacts:
        before = (contact.lead_score, contact.score_tier, contact.score_breakdown)
        attributes = facts.attributes_of(contact, companies[contact.company_id] if contact.company_id else None)
        store(contact, engine.calculate(policy, attributes, signals[contact.pk]))
        contact.scored_at = now
        if contact.score_override:
            contact.score_override["calculated"] = contact.lead_score
            contact.lead_score = contact.score_override["score"]
            contact.score_tier = policy.tier_of(contact.score_override["score"])
        contact.hot_since = (contact.hot_since or now) if contact.score_tier in HOT_TIERS else None
        if before != (contact.lead_score, contact.score_tier, contact.score_breakdown):
            events += _announcements(contact, previous_tier=before[1], alerts=alerts)
        if contact.score_tier != (before[1] or Tier.COLD) and not contact.score_override:
            entries.append(Entry(contact, "score_change", tier_move(contact, before[0], before[1]), actor=SCORER))
    return entries, events


def store(contact: Any, result: engine.Score) -> None:
    contact.lead_score, contact.score_tier = result.score, result.tier
    contact.score_breakdown, contact.score_reasons = result.breakdown, result.reasons


def tier_move(contact: Any, previous_score: int | None, previous_tier: str | None) -> dict[str, Any]:
    return {
        "from": previous_score,
        "to": contact.lead_score,
        "previous_tier": previous_tier,
        "tier": contact.score_tier,
        "breakdown": contact.score_breakdown,
    }


def _announcements(contact: Contact, previous_tier: str | None, alerts: bool) -> list[Event]:
    payload = {
        "contact_id": contact.pk,
        "score": contact.lead_score,
        "tier": contact.score_tier,
        "previous_tier": previous_tier,
        "tier_changed": contact.score_tier != previous_tier,
        "breakdown": contact.score_breakdown,
    }
    events = [draft("crm.contact.scored", payload, contact.pk)]
    if contact.score_tier in HOT_TIERS and previous_tier not in HOT_TIERS:
        events.append(draft("crm.lead.qualified", payload, contact.pk))
    if alerts and contact.score_tier == Tier.SALES_READY != previous_tier:
        alert = {
            "text": f"{contact} is sales ready, with a score of {contact.lead_score}.",
            "link": contact.get_absolute_url(),
            "owner_user_id": contact.owner_user_id,
        }
        events.append(draft("notification.urgent", payload | alert, contact.pk))
    return events


@transaction.atomic
def override_score(actor: Actor, contact_id: UUID, score: Any, reason: Any) -> Contact:
    """Fixes the score until the override is lifted. The rules go on explaining what they would give."""
    actor.require(Role.REP)
    given = values.clean_fields(
        {"score": score, "reason": reason},
        {"score": lambda v: values.integer(v, 0, 100), "reason": lambda v: values.required_line(v, 1000)},
    )
    return _set_override(actor, lock_unless_erased(contact_id), given, "score.overridden")


@transaction.atomic
def lift_override(actor: Actor, contact_id: UUID) -> Contact:
    actor.require(Role.REP)
    contact = lock_contact(contact_id)
    return _set_override(actor, contact, {}, "score.override_lifted") if contact.score_override else contact


def _set_override(actor: Actor, contact: Contact, override: dict[str, Any], action: str) -> Contact:
    previous, contact.score_override = contact.lead_score, override
    _score([contact], quietly=False)
    move = {"from": previous, "to": contact.lead_score}
    record(actor, [Entry(contact, "score_override", move | {"reason": override.get("reason")})])
    audit(actor, action, contact_id=contact.pk, **move, reason=override.get("reason"))
    return contact
