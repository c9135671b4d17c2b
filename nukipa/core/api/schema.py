"""Adds to the OpenAPI schema what all routes share: filters, orderings, idempotency and errors."""

import inspect
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from nukipa.core.api import idempotency

ERRORS = {
    "400": "Bad input: messages by field, or `detail`.",
    "401": "The API key is missing, unknown or revoked.",
    "403": "The key's role may not do this.",
    "404": "There is no such thing in this workspace.",
    "429": "Too many requests. `Retry-After` says how long to wait.",
}
WRITE_ERRORS = {
    "409": "It conflicts with what is stored.",
    "413": "The body is too large.",
    "415": "The body is not of a type that this route takes.",
}


class Schema(AutoSchema):
    def get_description(self, *args: Any) -> str:
        handler = getattr(self.view, getattr(self.view, "action", self.method.lower()), None)
        return inspect.cleandoc(handler.__doc__ or "")

    def get_override_parameters(self) -> list[Any]:
        view: Any = self.view
        if self.method == "POST":
            description = "Repeating a request with the same value within a day gives the first answer again."
            return [OpenApiParameter(idempotency.HEADER, str, OpenApiParameter.HEADER, description=description)]
        if getattr(view, "action", None) != "list":
            return []
        ordering = OpenApiParameter("ordering", str, enum=view.orderings, default=view.orderings[0])
        return [ordering, *(OpenApiParameter(name, str) for name in view.filters)]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            content = {"application/json": {"schema": {"type": "object", "additionalProperties": True}}}
            for status, description in (ERRORS if self.method == "GET" else ERRORS | WRITE_ERRORS).items():
                operation["responses"].setdefault(status, {"description": description, "content": content})
        return operation
