"""Refuses, for every route and by name, the requests that no view could handle."""

import logging

from django.conf import settings
from django.core import exceptions
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from django.template.defaultfilters import filesizeformat

from nukipa.core import values
from nukipa.core.errors import Conflict
from nukipa.core.web.errors import error_response
from nukipa.core.web.limits import SMALLEST_LIMIT, limit_for
from nukipa.core.web.middleware import Handler

logger = logging.getLogger(__name__)

HEALTH_CHECKS = ("/healthz", "/readyz")


class BadInputMiddleware:
    def __init__(self, get_response: Handler) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path in HEALTH_CHECKS:  # Load balancers ask by address, not by name.
            request.META["HTTP_HOST"] = "localhost"
        if fault := _find_fault(request):
            response = error_response(request, *fault)
            response["Access-Control-Allow-Origin"] = "*"  # So that a form on another site can show why.
            return response
        return self._get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, exceptions.ValidationError):
            return error_response(request, 400, values.describe(error))
        if isinstance(error, Conflict):
            return error_response(request, error.status, error.message)
        if isinstance(error, exceptions.ObjectDoesNotExist):
            return error_response(request, 404, "There is no such thing in this workspace.")
        if isinstance(error, OperationalError | InterfaceError):
            logger.error("PostgreSQL failed a request: %s", str(error).partition("\n")[0])
            response = error_response(request, 503, "The database is busy or restarting. Please try again.")
            response["Retry-After"] = "2"
            return response
        return None


def _find_fault(request: HttpRequest) -> tuple[int, str] | None:
    length = request.META.get("CONTENT_LENGTH") or "0"
    if not str(length).isdecimal():
        return 400, "Content-Length must be a number."
    if int(length) > SMALLEST_LIMIT and int(length) > (limit := limit_for(request.path_info)):
        return 413, f"The request is too large: the limit here is {filesizeformat(limit)} ({limit:,} bytes)."
    try:
        request.get_host()
        values.check_json({"path": request.path, "cookies": request.COOKIES})
        values.check_json(dict(request.GET.lists()), "query")
        # An upload is parsed only once its view knows who sent it, and a provider's text is mended, not refused.
        if int(length) <= settings.DATA_UPLOAD_MAX_MEMORY_SIZE and not request.path.startswith("/hooks/"):
            values.check_json(dict(request.POST.lists()))
    except exceptions.DisallowedHost:
        return 400, "Nukipa is not set up for this host name. Set NUKIPA_BASE_URL to its public address."
    except exceptions.ValidationError as error:
        return 400, values.describe(error)
    except (exceptions.TooManyFieldsSent, exceptions.TooManyFilesSent):
        return 400, "The request has too many fields."
    except (MultiPartParserError, exceptions.BadRequest) as error:
        return 400, f"The form data cannot be read: {error}"
    except (LookupError, ValueError):
        return 400, "The form data cannot be read: a part has a broken header or an unknown charset."
    return None
