from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from crm.contacts import fields as contact_fields
from crm.contacts.models import Contact
from crm.routing.attributes import ATTRIBUTES, folded_values
from crm.routing.models import Comparison, RoutingRule
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import invalid
from nukipa.core.prepared import prepared
from nukipa.core.workspaces.members import working_members


def _attribute(value: Any) -> str:
    name = values.line(value, 110)
    return name if not name or name.startswith("custom.") else values.choice(name, [*ATTRIBUTES, "custom.KEY"])


CLEANERS: dict[str, values.Cleaner] = {
    "name": values.required_line,
    "active": values.boolean,
    "priority": partial(values.integer, lowest=-1000, highest=1000),
    "attribute": _attribute,
    "comparison": partial(values.choice, allowed=Comparison.values),
    "values": values.list_of(values.required_line, most=300),
    "user_ids": values.list_of(lambda value: contact_fields.member_id(values.required_line(value))),
}


def in_order() -> QuerySet[RoutingRule]:
    return RoutingRule.objects.order_by("-priority", "id")


@transaction.atomic
def create_rule(actor: Actor, given: Mapping[str, Any]) -> RoutingRule:
    actor.require(Role.ADMIN)
    return _save(actor, RoutingRule(**values.clean_fields(given, CLEANERS, required=["name"])))


@transaction.atomic
def update_rule(actor: Actor, rule_id: UUID, given: Mapping[str, Any]) -> RoutingRule:
    actor.require(Role.ADMIN)
    rule = RoutingRule.objects.select_for_update().get(pk=rule_id)
    assign(rule, values.clean_fields(given, CLEANERS))
    return _save(actor, rule)


def _save(actor: Actor, rule: RoutingRule) -> RoutingRule:
    if bool(rule.attribute) != bool(rule.values):
        raise invalid("values", "An attribute needs values to match, and values need an attribute.")
    rule.save()
    audit(actor, "routing_rule.saved", rule_id=rule.pk, name=rule.name)
    return rule


@transaction.atomic
def delete_rule(actor: Actor, rule_id: UUID) -> None:
    actor.require(Role.ADMIN)
    rule = RoutingRule.objects.get(pk=rule_id)
    audit(actor, "routing_rule.deleted", rule_id=rule.pk, name=rule.name)
    rule.delete()


def _matches(rule: RoutingRule, contact: Contact) -> bool:
    if not rule.attribute:
        return True
    wanted, found = list(map(values.fold, rule.values)), folded_values(contact, rule.attribute)
    if rule.comparison == Comparison.IS:
        return any(each in wanted for each in found)
    return any(part in each for each in found for part in wanted)


_active_rules = prepared(lambda: in_order().filter(active=True))


def take_turn(contact: Contact) -> tuple[UUID, RoutingRule] | None:
    """Whose turn it is, by the first rule that matches and has someone who is not away."""
    for rule in _active_rules():
        present = (each.user_id for each in working_members() if not each.is_away)
        circle = sorted(user_id for user_id in present if user_id in rule.user_ids or not rule.user_ids)
        if circle and _matches(rule, contact):
            # The lock lasts until the lead is saved, so leads that arrive together take one turn each.
            row = RoutingRule.objects.filter(pk=rule.pk)
            last = row.select_for_update().values_list("last_user_id", flat=True).first()
            chosen = next((user_id for user_id in circle if last and user_id > last), circle[0])
            row.update(last_user_id=chosen)
            return chosen, rule
    return None
