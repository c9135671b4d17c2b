"""The guard on every dashboard view: signed in, a member, with the role, inside the workspace."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from uuid import UUID

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils import timezone

from nukipa.core.accounts.models import User
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict
from nukipa.core.ids import parse_id
from nukipa.core.prepared import prepared
from nukipa.core.successors import successor_of
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.web.responses import is_htmx
from nukipa.core.workspaces.models import Membership, Workspace, inside
from nukipa.core.workspaces.services import workspace_ids_of

SESSION_KEY = "workspace"
View = Callable[..., HttpResponseBase]


class MemberRequest(HttpRequest):
    user: User
    actor: Actor
    workspace: Workspace


def choose_workspace(request: HttpRequest, workspace_id: UUID) -> None:
    request.session[SESSION_KEY] = str(workspace_id)


def member(role: str = Role.VIEWER) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @wraps(view)
        def guarded(request: MemberRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            membership = _membership(request) if request.user.is_authenticated else None
            if membership is None:
                return _turn_away(request)
            # Pages say which workspace they show, since another tab may have switched it.
            shown = request.META.get("HTTP_X_WORKSPACE") or request.GET.get("in_workspace")
            if shown and shown != str(membership.workspace_id):
                raise Conflict("You have switched workspaces in another tab. Reload this page.")
            request.workspace = membership.workspace
            request.actor = Actor.user(request.user.pk, membership.role)
            request.actor.require(role)
            with inside(request.workspace), timezone.override(request.workspace.zone):
                try:
                    return view(request, *args, **kwargs)
                except ObjectDoesNotExist:
                    if (survivor_id := successor_of(kwargs.get("contact_id"))) is None:
                        raise
                    moved_to = request.get_full_path().replace(str(kwargs["contact_id"]), str(survivor_id))
                    return redirect(moved_to, preserve_request=True)

        guarded.required_role = role  # type: ignore[attr-defined]
        return guarded

    return guard


def _turn_away(request: HttpRequest) -> HttpResponse:
    if is_htmx(request):
        return HttpResponse(status=401, headers={"HX-Refresh": "true"})
    return redirect("workspaces") if request.user.is_authenticated else redirect_to_login(request.get_full_path())


def _membership(request: MemberRequest) -> Membership | None:
    if found := _membership_in(parse_id(request.session.get(SESSION_KEY)), request.user):
        return found
    for workspace_id in workspace_ids_of(request.user):
        choose_workspace(request, workspace_id)
        return _membership_in(workspace_id, request.user)
    return None


def _membership_in(workspace_id: UUID | None, user: User) -> Membership | None:
    if workspace_id is None:
        return None
    with workspace_scope(workspace_id):
        return _active_membership.first(user.pk)


@prepared
def _active_membership(user_id: UUID) -> QuerySet[Membership]:
    return Membership.objects.select_related("workspace").filter(user_id=user_id, is_active=True)
