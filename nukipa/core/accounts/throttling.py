from typing import Any

from django.http import HttpRequest, HttpResponse

from nukipa.core.web.errors import error_response


def attempted_email(request: HttpRequest, credentials: dict[str, Any] | None = None) -> str:
    """Other spellings of one address share its allowance."""
    source = credentials or request.POST
    return str(source.get("username") or source.get("email") or "").strip().lower()[:254]


def locked_out(request: HttpRequest, *args: Any) -> HttpResponse:
    return error_response(request, 429, "Too many failed sign-ins. Try again in 15 minutes.")
