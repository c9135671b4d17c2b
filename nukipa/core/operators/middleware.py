from uuid import UUID

from django.http import HttpRequest, HttpResponse

from nukipa.core.ids import parse_id
from nukipa.core.operators.site import SESSION_KEY
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.web import access
from nukipa.core.web.middleware import Handler
from nukipa.core.workspaces.services import all_workspace_ids


def operator_workspace(get_response: Handler) -> Handler:
    """A middleware, because the admin renders its pages, and so runs its queries, after the view returns."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (request.path.startswith("/admin/") and request.user.is_staff):
            return get_response(request)
        with workspace_scope(_chosen(request)):
            return get_response(request)

    return middleware


def _chosen(request: HttpRequest) -> UUID | None:
    existing = all_workspace_ids()
    preferred = [parse_id(request.session.get(key)) for key in (SESSION_KEY, access.SESSION_KEY)]
    return next((each for each in (*preferred, *existing) if each in existing), None)
