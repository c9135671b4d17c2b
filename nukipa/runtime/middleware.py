"""What each request meets first."""

import logging
import secrets
import time
from http import HTTPMethod

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from nukipa.core import logs
from nukipa.core.web.middleware import Handler

logger = logging.getLogger("nukipa.requests")


def request_log(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        request.id = request_id = secrets.token_hex(8)  # type: ignore[attr-defined]
        with logs.about(request_id=request_id):
            response = get_response(request)
        response["X-Request-Id"] = request_id
        if logger.isEnabledFor(logging.INFO):
            _log(request, response, started)
        return response

    return middleware


def _log(request: HttpRequest, response: HttpResponse, started: float) -> None:
    facts = {
        "method": request.method if request.method in HTTPMethod.__members__ else "OTHER",
        "route": settings.STATIC_URL if request.path.startswith(settings.STATIC_URL) else logs.route_of(request),
        "status": response.status_code,
        "duration_ms": logs.milliseconds_since(started),
    }
    with logs.about(**logs.ids_of(request)):
        logger.info("%(method)s %(route)s: %(status)s after %(duration_ms)s ms", facts, extra={"facts": facts})


def public_scheme(get_response: Handler) -> Handler:
    """Nukipa itself speaks plain HTTP, so an https address means that a proxy has ended the TLS.

    A request counts as secure unless that proxy says otherwise. Only then is it redirected, so a proxy that says
    nothing causes no loop. A client that forges the header only has itself redirected.
    """
    if not settings.SECURE_SSL_REDIRECT:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        first_hop = request.META.get("HTTP_X_FORWARDED_PROTO", "").partition(",")[0].strip().lower()
        request.META["wsgi.url_scheme"] = "http" if first_hop == "http" else "https"
        return get_response(request)

    return middleware
