"""Pages that a lead reaches from our mail. Scanners follow every link, so a GET only ever shows a button."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from crm.consents import opt_ins, tokens, unsubscribing
from nukipa.core.web.clients import client_address
from nukipa.core.web.errors import error_response
from nukipa.core.workspaces.models import current_workspace

BROKEN_LINK = "This link is incomplete. Copy all of it from the email, or just reply to us."


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
def unsubscribe(request: HttpRequest, token: str) -> HttpResponse:
    with tokens.opened(unsubscribing.PURPOSE, token) as content:
        if content is None:
            return error_response(request, 404, BROKEN_LINK)
        if is_done := request.method == "POST":
            unsubscribing.unsubscribe(content, client_address(request))
        return render(request, "consents/unsubscribe.html", {"workspace": current_workspace(), "is_done": is_done})


@csrf_exempt
@require_http_methods(["GET", "HEAD", "POST"])
def confirm(request: HttpRequest, token: str) -> HttpResponse:
    with tokens.opened(opt_ins.PURPOSE, token) as content:
        if content is None:
            return error_response(request, 404, BROKEN_LINK)
        if request.method == "POST":
            opt_ins.confirm(UUID(bytes=content), client_address(request))
        context = {"workspace": current_workspace(), "asked": opt_ins.open_request(UUID(bytes=content))}
        return render(request, "consents/confirm.html", context)
