from uuid import UUID

from django.contrib import messages
from django.forms import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_as_message, shown_on
from nukipa.core.workspaces import invitations, members, services
from nukipa.core.workspaces.forms import InviteForm, WorkspaceForm
from nukipa.core.workspaces.models import Invitation


@member(Role.ADMIN)
def workspace_settings(request: MemberRequest) -> HttpResponse:
    form = WorkspaceForm(posted(request), initial=model_to_dict(request.workspace))
    if form.is_valid():
        with shown_on(form):
            services.update_workspace(request.actor, form.cleaned_data)
            messages.success(request, "The settings are saved.")
            return redirect("settings")
    return render(request, "settings/workspace.html", {"form": form})


def _members_page(request: MemberRequest, form: InviteForm, link: str = "", link_for: str = "") -> HttpResponse:
    context = {
        "form": form,
        "members": members.active_members(),
        "invitations": Invitation.objects.order_by("email"),
        "roles": Role.choices,
        "link": link,
        "link_for": link_for,
    }
    return render(request, "settings/members.html", context)


@member(Role.ADMIN)
def member_list(request: MemberRequest) -> HttpResponse:
    form = InviteForm(posted(request))
    if form.is_valid():
        with shown_on(form):
            sent = invitations.invite(request.actor, **form.cleaned_data)
            email = sent.invitation.email
            if sent.was_mailed:
                messages.success(request, f"The invitation is on its way to {email}.")
                return redirect("members")
            purpose = f"No mail was sent. Give {email} this invitation, which works for 7 days."
            return _members_page(request, InviteForm(), sent.link, purpose)
    return _members_page(request, form)


@require_POST
@member(Role.ADMIN)
def change_role(request: MemberRequest, user_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        membership = members.change_role(request.actor, user_id, request.POST.get("role", ""))
        messages.success(request, f"{membership} now has the {membership.role} role.")
        if user_id == request.user.pk:
            return redirect("home")
    return redirect("members")


@require_POST
@member(Role.ADMIN)
def remove_member(request: MemberRequest, user_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        members.remove_member(request.actor, user_id)
        messages.success(request, "The member is removed, and their leads become unowned.")
    return redirect("members")


@require_POST
@member(Role.ADMIN)
def reset_link(request: MemberRequest, user_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        link = members.reset_link_for_member(request.actor, user_id)
        purpose = f"With this link {members.member_name(user_id)} can set a password, once and within a day."
        return _members_page(request, InviteForm(), link, purpose)
    return redirect("members")


@require_POST
@member(Role.ADMIN)
def withdraw_invitation(request: MemberRequest, invitation_id: UUID) -> HttpResponse:
    invitations.withdraw(request.actor, invitation_id)
    messages.success(request, "The invitation is withdrawn.")
    return redirect("members")
