from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID, uuid5

from django.db import transaction
from django.utils import timezone

from crm.privacy.models import Entity, RetentionAction, RetentionPolicy
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict, invalid
from nukipa.core.live.announcements import announce
from nukipa.core.tenancy.scope import current_workspace_id, lock_name

DEFAULTS = {"contact": (730, "anonymize"), "activity": (365, "delete"), "deal": (1095, "archive")}
CLEANERS: dict[str, values.Cleaner] = {
    "entity_type": partial(values.choice, allowed=Entity.values),
    "days": partial(values.integer, lowest=1, highest=36_500),
    "action": partial(values.choice, allowed=RetentionAction.values),
    "enabled": values.boolean,
}


def all_policies() -> list[RetentionPolicy]:
    """A default has the id that it will be stored under."""
    stored = {each.entity_type: each for each in RetentionPolicy.objects.all()}
    return [
        stored.get(entity)
        or RetentionPolicy(id=uuid5(current_workspace_id(), entity), entity_type=entity, days=days, action=action)
        for entity, (days, action) in DEFAULTS.items()
    ]


def find_policy(policy_id: UUID) -> RetentionPolicy:
    if found := next((each for each in all_policies() if each.pk == policy_id), None):
        return found
    raise RetentionPolicy.DoesNotExist("Retention policy not found.")


def actions_for(entity_type: str) -> list[tuple[str, Any]]:
    """A timeline has nowhere to be archived to."""
    return [each for each in RetentionAction.choices if (entity_type, each[0]) != ("activity", "archive")]


def _hold(actor: Actor) -> None:
    actor.require(Role.ADMIN)
    lock_name("retention")


@transaction.atomic
def create_policy(actor: Actor, given: Mapping[str, Any]) -> RetentionPolicy:
    _hold(actor)
    entity = values.clean_field("entity_type", given.get("entity_type"), CLEANERS["entity_type"])
    policy = next(each for each in all_policies() if each.entity_type == entity)
    if not policy._state.adding:
        raise Conflict(f"There is a policy for {entity} already. Change that one.", id=policy.pk)
    return update_policy(actor, policy.pk, given)


@transaction.atomic
def update_policy(actor: Actor, policy_id: UUID, given: Mapping[str, Any]) -> RetentionPolicy:
    _hold(actor)
    policy = find_policy(policy_id)
    days_before, changes = policy.days, assign(policy, values.clean_fields(given, CLEANERS))
    if "entity_type" in changes:
        raise invalid("entity_type", "Cannot be changed.")
    values.clean_field(
        "action", policy.action, partial(values.choice, allowed=list(dict(actions_for(policy.entity_type))))
    )
    if "action" in changes or policy.days < days_before:  # It now reaches more than was confirmed.
        policy.confirmed_at = None
    return _save(actor, policy, "retention.changed")


@transaction.atomic
def confirm_policy(actor: Actor, policy_id: UUID) -> RetentionPolicy:
    _hold(actor)
    policy = find_policy(policy_id)
    policy.confirmed_at = policy.confirmed_at or timezone.now()
    return _save(actor, policy, "retention.confirmed")


@transaction.atomic
def reset_policy(actor: Actor, policy_id: UUID) -> None:
    _hold(actor)
    audit(actor, "retention.reset", entity_type=find_policy(policy_id).entity_type)
    RetentionPolicy.objects.filter(pk=policy_id).delete()


def _save(actor: Actor, policy: RetentionPolicy, action: str) -> RetentionPolicy:
    policy.save()
    audit(actor, action, **{name: getattr(policy, name) for name in CLEANERS})
    announce("privacy")
    return policy
