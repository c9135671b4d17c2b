from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from crm.companies.models import Company
from crm.companies.services import hold_companies
from crm.contacts import fields as contact_fields
from crm.contacts.models import Contact, Stage
from crm.contacts.services import change, lock_contacts
from crm.deals import pipeline
from crm.deals.models import LOST, WON, Deal
from crm.deals.money import clean_amount, clean_currency
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict
from nukipa.core.events.services import publish
from nukipa.core.live.announcements import announce
from nukipa.core.workspaces.members import working_members

CLEANERS: dict[str, values.Cleaner] = {
    "name": values.required_line,
    "amount": clean_amount,
    "currency": clean_currency,
    "stage": lambda value: values.choice(value, list(pipeline.stages())),
    "contact": values.reference_to(Contact),
    "company": values.reference_to(Company),
    "owner_user_id": contact_fields.member_id,
    "expected_close": values.day,
}


def _clean(actor: Actor, given: Mapping[str, Any], required: list[str]) -> dict[str, Any]:
    actor.require(Role.REP)
    hold_companies()
    pipeline.hold_stages()
    return values.clean_fields(given, CLEANERS, required)


@transaction.atomic
def create_deal(actor: Actor, given: Mapping[str, Any]) -> Deal:
    """Unless told otherwise, it has the first stage, and its contact's company and owner."""
    fields = _clean(actor, given, ["name"])
    contact_fields.check_can_own(fields.get("owner_user_id"))
    contact = lock_contacts([fields["contact"].pk])[0] if fields.get("contact") else None
    team = {member.user_id for member in working_members()}
    owner_id = next((each for each in (contact and contact.owner_user_id, actor.user_id) if each in team), None)
    deal = Deal(**{"stage": next(iter(pipeline.stages())), "owner_user_id": owner_id} | fields)
    if contact and "company" not in fields:
        deal.company_id = contact.company_id
    deal.save()
    if contact:
        record(actor, [Entry(contact, "deal_created", _about(deal))])
    publish("crm.deal.created", _about(deal), actor=actor, contact_id=deal.contact_id)
    if deal.stage == WON:
        _win(actor, deal, contact)
    announce("deals")
    return deal


@transaction.atomic
def update_deal(actor: Actor, deal_id: UUID, given: Mapping[str, Any]) -> Deal:
    fields = _clean(actor, given, [])
    linked_id = Deal.objects.values_list("contact_id", flat=True).get(pk=deal_id)
    wanted_id = fields["contact"] and fields["contact"].pk if "contact" in fields else linked_id
    contact = next(iter(lock_contacts([wanted_id] if wanted_id else [])), None)
    deal = Deal.objects.select_for_update().get(pk=deal_id)
    if deal.contact_id != linked_id:
        raise Conflict("Someone has just changed this deal's contact. Please try again.")
    changes = assign(deal, fields)
    if not changes:
        return deal
    if "owner_user_id" in changes:
        contact_fields.check_can_own(deal.owner_user_id)
    deal.updated_at = timezone.now()
    if "stage" in changes:
        deal.stage_changed_at, deal.archived_at = deal.updated_at, None
    deal.save()
    if contact and "contact" in changes:
        record(actor, [Entry(contact, "deal_created", _about(deal))])
    if "stage" in changes:
        _tell_of_move(actor, deal, contact, changes["stage"]["from"])
    if deal.stage == WON and "stage" in changes:
        _win(actor, deal, contact)
    elif deal.stage == WON and contact and "contact" in changes:
        _make_customer(actor, deal, contact)
    announce("deals", f"contact:{linked_id}", f"contact:{deal.contact_id}")
    return deal


@transaction.atomic
def delete_deal(actor: Actor, deal_id: UUID) -> None:
    actor.require(Role.REP)
    deal = Deal.objects.get(pk=deal_id)
    audit(actor, "deal.deleted", deal_id=deal.pk, stage=deal.stage, value=deal.amount, currency=deal.currency)
    deal.delete()
    announce("deals", f"contact:{deal.contact_id}")


def _about(deal: Deal) -> dict[str, Any]:
    value = None if deal.amount is None else str(deal.amount)
    ids = {"deal_id": deal.pk, "contact_id": deal.contact_id, "company_id": deal.company_id}
    return ids | {"name": deal.name, "value": value, "currency": deal.currency, "stage": deal.stage}


def _tell_of_move(actor: Actor, deal: Deal, contact: Contact | None, previous: str) -> None:
    labels, order = pipeline.stages(), list(pipeline.stages())
    moved_by = "automation" if actor.kind == ActorKind.SYSTEM else str(actor.kind)
    move = _about(deal) | {"from": previous, "to": deal.stage, "moved_by": moved_by}
    if contact:
        is_forward = deal.stage == WON or (deal.stage != LOST and order.index(deal.stage) > order.index(previous))
        told = {"stage_names": [labels[previous], labels[deal.stage]], "is_forward": is_forward}
        record(actor, [Entry(contact, "deal_stage_change", move | told)])
    publish("crm.deal.stage_changed", move, actor=actor, contact_id=deal.contact_id)


def _win(actor: Actor, deal: Deal, contact: Contact | None) -> None:
    publish("crm.deal.won", _about(deal), actor=actor, contact_id=deal.contact_id)
    if contact:
        _make_customer(actor, deal, contact)


def _make_customer(actor: Actor, deal: Deal, contact: Contact) -> None:
    change(actor, contact, {"stage": Stage.CUSTOMER.value, "reason": f"The deal “{deal}” was won."})
