from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from nukipa.core import values
from nukipa.core.accounts.models import User
from nukipa.core.accounts.services import required_email
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict, Forbidden
from nukipa.core.ids import digest, new_token
from nukipa.core.mail import send_system_mail
from nukipa.core.tenancy.scope import resolve_one
from nukipa.core.workspaces.members import add_member, clean_role
from nukipa.core.workspaces.models import Invitation, Membership, current_workspace

VALID_FOR = timedelta(days=7)


@dataclass(frozen=True)
class SentInvitation:
    invitation: Invitation
    link: str
    was_mailed: bool


def invite(actor: Actor, email: Any, role: Any) -> SentInvitation:
    """Inviting an address again replaces its earlier link."""
    actor.require(Role.ADMIN)
    fields = values.clean_fields({"email": email, "role": role}, {"email": required_email, "role": clean_role})
    if Membership.objects.filter(user__email=fields["email"], is_active=True).exists():
        raise Conflict("This person is a member already.", field="email")
    token = new_token()
    with transaction.atomic():
        invitation, _ = Invitation.objects.update_or_create(
            email=fields["email"],
            defaults={"role": role, "token_hash": digest(token), "expires_at": timezone.now() + VALID_FOR},
        )
        audit(actor, "member.invited", **fields)
    link = settings.BASE_URL + reverse("invitation", args=[token])
    workspace = current_workspace()
    context = {"link": link, "workspace": workspace}
    was_mailed = send_system_mail(invitation.email, f"Join {workspace} on Nukipa", "mail/invitation.txt", context)
    Invitation.objects.filter(pk=invitation.pk).update(was_mailed=was_mailed)
    return SentInvitation(invitation, link, was_mailed)


@transaction.atomic
def withdraw(actor: Actor, invitation_id: UUID) -> None:
    actor.require(Role.ADMIN)
    invitation = Invitation.objects.get(pk=invitation_id)
    invitation.delete()
    audit(actor, "member.invitation_withdrawn", email=invitation.email)


def workspace_id_for(token: str) -> UUID | None:
    return resolve_one("workspace_by_invitation", digest(token))


def find(token: str) -> Invitation | None:
    return Invitation.objects.filter(token_hash=digest(token), expires_at__gt=timezone.now()).first()


@transaction.atomic
def accept(invitation: Invitation, user: User) -> None:
    if user.email != invitation.email:
        raise Forbidden(f"This invitation is for {invitation.email}.")
    if not Invitation.objects.filter(pk=invitation.pk, token_hash=invitation.token_hash).delete()[0]:
        raise Conflict("This invitation has been used.")
    add_member(user, invitation.role)
    audit(Actor.user(user.pk, invitation.role), "member.joined", member=user.email, role=invitation.role)
