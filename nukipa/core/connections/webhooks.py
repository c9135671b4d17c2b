"""Where providers call us. The address is unguessable, and each provider's own check comes on top."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.views.decorators.csrf import csrf_exempt

from nukipa.core.connections.models import Connection
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import resolve_one, workspace_scope
from nukipa.core.web.errors import error_response
from nukipa.core.workspaces.models import inside


@prepared
def _with_token(token: str) -> QuerySet[Connection]:
    return Connection.objects.select_related("workspace").filter(webhook_token=token)


@csrf_exempt
def receive(request: HttpRequest, token: str) -> HttpResponse:
    with workspace_scope(resolve_one("workspace_by_webhook", token)):
        connection = _with_token.first(token)
    if connection is None or connection.spec.webhook is None:
        return error_response(request, 404, "No connection has this address.")
    if request.method != "POST":
        return HttpResponse("Post events here.", content_type="text/plain")  # Some providers check first.
    with inside(connection.workspace):
        return connection.spec.webhook(request, connection)
