from django.urls import path

from nukipa.core.workspaces import joining, views

urlpatterns = [
    path("setup/<token>/", joining.set_up, name="first-run"),
    path("invitations/<token>/", joining.accept_invitation, name="invitation"),
    path("workspaces/", joining.switch_workspace, name="workspaces"),
    path("workspaces/new/", joining.new_workspace, name="workspace-new"),
    path("settings/", views.workspace_settings, name="settings"),
    path("settings/members/", views.member_list, name="members"),
    path("settings/members/<uuid:user_id>/role/", views.change_role, name="member-role"),
    path("settings/members/<uuid:user_id>/remove/", views.remove_member, name="member-remove"),
    path("settings/members/<uuid:user_id>/reset-link/", views.reset_link, name="member-reset-link"),
    path("settings/invitations/<uuid:invitation_id>/withdraw/", views.withdraw_invitation, name="invitation-withdraw"),
]
