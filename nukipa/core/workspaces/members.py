"""Who belongs to the current workspace, and changes to that."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.db.models.lookups import IsNull

from nukipa.core import values
from nukipa.core.accounts.models import User
from nukipa.core.accounts.services import doubt, password_reset_link
from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict, Forbidden
from nukipa.core.events.services import publish
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import forget, lock_name, once_per_scope, workspace_scope
from nukipa.core.workspaces.models import Membership
from nukipa.core.workspaces.services import workspace_ids_of

PREFERENCES = ("is_away", "notifies_by_email", "notifies_by_slack", "briefing_by_email")

_memberships = prepared(lambda: Membership.objects.select_related("user"))


def all_members() -> dict[UUID, Membership]:
    """By user id, former members included."""

    def load() -> dict[UUID, Membership]:
        return {each.user_id: each for each in sorted(_memberships(), key=lambda each: str(each).casefold())}

    return once_per_scope("members", load)


def active_members() -> list[Membership]:
    return [each for each in all_members().values() if each.is_active and each.user.is_active]


def working_members() -> list[Membership]:
    """Those who can own and work a lead."""
    return [each for each in active_members() if each.role != Role.VIEWER]


def admin_ids() -> list[UUID]:
    return [each.user_id for each in active_members() if each.role == Role.ADMIN]


def owner_or_team(owner_id: UUID | None) -> list[UUID]:
    """Whom to tell about something: its owner, or everyone who could take it."""
    team = [each.user_id for each in working_members()]
    return [owner_id] if owner_id and owner_id in team else team


def theirs_or_nobodys(column: str, user_id: UUID | None) -> Q:
    """With no user, everyone's. That also holds where the user is an argument of a prepared query."""
    return Q(**{column: user_id}) | Q(**{column: None}) | Q(IsNull(user_id, True)) if user_id else Q()


def member_name(user_id: UUID | None) -> str:
    if user_id is None:
        return ""
    return str(all_members().get(user_id) or "An operator")


def name_of(actor: Actor) -> str:
    person = member_name(actor.user_id)
    if actor.kind == ActorKind.AGENT:
        return f"AI, for {person}" if person else f"AI: {actor.label}" if ", for " in actor.label else "AI"
    return person or actor.label or "Nukipa"


def clean_role(role: object) -> str:
    return values.choice(role, Role.values)


def add_member(user: User, role: str) -> Membership:
    membership, _ = Membership.objects.update_or_create(user=user, defaults={"role": role, "is_active": True})
    forget("members")
    return membership


@transaction.atomic
def change_role(actor: Actor, user_id: UUID, role: str) -> Membership:
    membership = _lock_member(actor, user_id)
    previous, membership.role = membership.role, values.clean_field("role", role, clean_role)
    if membership.role != previous:
        _save_keeping_an_admin(membership)
        audit(actor, "member.role_changed", member=membership.user.email, previous=previous, role=role)
    return membership


def set_preferences(actor: Actor, user_id: UUID, given: Mapping[str, Any]) -> Membership:
    if actor.user_id != user_id:
        actor.require(Role.ADMIN)
    membership = Membership.objects.select_related("user").get(user_id=user_id, is_active=True)
    changes = assign(membership, values.clean_fields(given, dict.fromkeys(PREFERENCES, values.boolean)))
    membership.save(update_fields=list(changes))
    forget("members")
    return membership


@transaction.atomic
def remove_member(actor: Actor, user_id: UUID) -> None:
    membership = _lock_member(actor, user_id)
    membership.is_active = False
    _save_keeping_an_admin(membership)
    audit(actor, "member.removed", member=membership.user.email)
    publish("member.removed", {"user_id": user_id}, actor=actor)
    announce("members")


def _lock_member(actor: Actor, user_id: UUID) -> Membership:
    actor.require(Role.ADMIN)
    lock_name("members")
    return Membership.objects.select_related("user").get(user_id=user_id, is_active=True)


def _save_keeping_an_admin(membership: Membership) -> None:
    admins = Membership.objects.filter(role=Role.ADMIN, is_active=True, user__is_active=True)
    had_admin = admins.exists()
    membership.save()
    if had_admin and not admins.exists():
        raise Conflict("A workspace needs an admin. Make someone else an admin first.")
    forget("members")


@transaction.atomic
def reset_link_for_member(actor: Actor, user_id: UUID) -> str:
    """The link opens the whole account, so it must give the admin nothing that they do not have."""
    user = _lock_member(actor, user_id).user
    if user.is_invented:
        raise Forbidden("This member is part of the demo data and cannot sign in.")
    if user.is_operator or not all(_administers(actor, each) for each in workspace_ids_of(user)):
        raise Forbidden(
            f"{user.email} has access beyond the workspaces that you manage. The operator can make a link "
            "with `nukipa user reset-link`."
        )
    doubt(user)
    audit(actor, "member.reset_link_made", member=user.email)
    return password_reset_link(user)


def _administers(actor: Actor, workspace_id: UUID) -> bool:
    with workspace_scope(workspace_id):
        return any(each.user_id == actor.user_id and each.role == Role.ADMIN for each in active_members())
