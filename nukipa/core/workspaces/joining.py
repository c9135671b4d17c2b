"""Pages on the way into a workspace: first run, invitations and switching."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_required
from django.contrib.auth.views import redirect_to_login
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from nukipa.core.accounts.models import User
from nukipa.core.accounts.services import create_user, doubt
from nukipa.core.errors import Forbidden
from nukipa.core.ids import parse_id
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.web.access import choose_workspace
from nukipa.core.web.errors import error_response
from nukipa.core.web.forms import posted, shown_on
from nukipa.core.workspaces import first_run, invitations, services
from nukipa.core.workspaces.forms import FirstRunForm, NewAccountForm, WorkspaceForm
from nukipa.core.workspaces.models import Workspace, current_workspace


def _enter(request: HttpRequest, user: User, workspace: Workspace) -> HttpResponse:
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    choose_workspace(request, workspace.pk)
    return redirect("home")


def set_up(request: HttpRequest, token: str) -> HttpResponse:
    if not first_run.accepts(token):
        return error_response(request, 404, "This set-up link is not valid, or has been used. Sign in instead.")
    form = FirstRunForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            given = form.cleaned_data
            user, workspace = first_run.set_up(
                name=given["your_name"], email=given["email"], password=given["password"], workspace=given
            )
            return _enter(request, user, workspace)
    return render(request, "accounts/first_run.html", {"form": form})


def accept_invitation(request: HttpRequest, token: str) -> HttpResponse:
    with workspace_scope(invitations.workspace_id_for(token)):
        invitation = invitations.find(token)
        if invitation is None:
            return error_response(request, 404, "This invitation has expired or been used. Ask for a new one.")
        user = User.objects.filter(email=invitation.email).first()
        if user and request.user != user:
            return redirect_to_login(request.path)
        form = NewAccountForm(posted(request))
        if request.method == "POST" and (user or form.is_valid()):
            with shown_on(form), transaction.atomic():
                if user is None:
                    typed = form.cleaned_data
                    user = create_user(email=invitation.email, password=typed["password"], name=typed["your_name"])
                    if not invitation.was_mailed:
                        doubt(user)
                invitations.accept(invitation, user)
                return _enter(request, user, current_workspace())
        context = {"invitation": invitation, "workspace": current_workspace(), "form": None if user else form}
        return render(request, "accounts/invitation.html", context)


@login_required
def switch_workspace(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    own = services.workspace_ids_of(request.user)
    if "workspace" in request.POST:
        chosen = parse_id(request.POST["workspace"])
        if chosen is None or chosen not in own:
            raise Forbidden("You are not a member of that workspace.")
        choose_workspace(request, chosen)
        return redirect("home")
    return render(request, "accounts/workspaces.html", {"workspaces": services.load_workspaces(own)})


@login_required
def new_workspace(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    if not request.user.is_operator:
        raise Forbidden("Only an operator of this installation can add workspaces.")
    form = WorkspaceForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            slug = services.free_slug(form.cleaned_data["name"])
            workspace = services.create_workspace(slug=slug, admin=request.user, given=form.cleaned_data)
            choose_workspace(request, workspace.pk)
            return redirect("home")
    return render(request, "accounts/new_workspace.html", {"form": form})
