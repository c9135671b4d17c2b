from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.views.decorators.http import require_POST

from nukipa.core.tenancy.scope import scoped_workspace_id

SESSION_KEY = "operator_workspace"


class OperatorSite(admin.AdminSite):
    site_header = site_title = "Nukipa operator"
    index_title = "Records of the chosen workspace"

    def get_urls(self) -> list[Any]:
        chooser = path("choose-workspace/", self.admin_view(require_POST(self.choose)), name="choose-workspace")
        return [chooser, *super().get_urls()]

    def choose(self, request: HttpRequest) -> HttpResponse:
        request.session[SESSION_KEY] = request.POST.get("workspace", "")
        return redirect("admin:index")

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        # The admin site is built before models can be imported.
        from nukipa.core.workspaces.services import all_workspace_ids, load_workspaces

        workspaces = load_workspaces(all_workspace_ids()) if self.has_permission(request) else []
        return super().each_context(request) | {"workspaces": workspaces, "chosen": scoped_workspace_id()}
