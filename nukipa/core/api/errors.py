from typing import Any

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.views import exception_handler

from nukipa.core.errors import Conflict

BUSY_SECONDS = 2


def validation_body(error: ValidationError) -> dict[str, Any]:
    return error.message_dict if hasattr(error, "error_dict") else {"detail": " ".join(error.messages)}


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, ValidationError):
        return Response(validation_body(error), status=400)
    if isinstance(error, Conflict):
        headers = {"Retry-After": str(BUSY_SECONDS)} if error.status == 429 else None
        return Response({"detail": error.message, **error.details}, status=error.status, headers=headers)
    if isinstance(error, ObjectDoesNotExist):
        error = exceptions.NotFound(str(error).replace("matching query does not exist", "not found"))
    return exception_handler(error, context)
