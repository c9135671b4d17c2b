from typing import Any

from django.contrib import admin

from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin
from nukipa.core.workspaces import invitations, members, services
from nukipa.core.workspaces.models import Invitation, Membership, Workspace


@admin.register(Workspace)
class WorkspaceAdmin(ServiceAdmin):
    list_display = ["name", "slug", "timezone"]
    editable = list(services.SETTINGS)
    hidden = ["address_key"]

    def update(self, actor: Actor, obj: Workspace, given: dict[str, Any]) -> Workspace:
        return services.update_workspace(actor, given)


@admin.register(Membership)
class MembershipAdmin(ServiceAdmin):
    list_display = ["user", "role", "is_active"]
    editable = ["role"]

    def update(self, actor: Actor, obj: Membership, given: dict[str, Any]) -> Membership:
        return members.change_role(actor, obj.user_id, given.get("role", obj.role))

    def delete(self, actor: Actor, obj: Membership) -> None:
        members.remove_member(actor, obj.user_id)

    def get_queryset(self, request: Any) -> Any:
        return super().get_queryset(request).filter(is_active=True)


@admin.register(Invitation)
class InvitationAdmin(ReadOnlyAdmin):
    list_display = ["email", "role", "expires_at"]
    hidden = ["token_hash"]

    def delete(self, actor: Actor, obj: Invitation) -> None:
        invitations.withdraw(actor, obj.pk)
