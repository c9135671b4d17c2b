"""Adds to the OpenAPI schema what all routes share: filters, orderings, idempotency and errors."""

import inspect
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db.models import UUIDField
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from nukipa.core.api import idempotency

TEXT = {"type": "string"}
SHAPES = {
    "Error": {"type": "object", "properties": {"detail": TEXT}, "required": ["detail"]},
    "InputError": {
        "type": "object",
        "properties": {"detail": TEXT},
        "additionalProperties": {"type": "array", "items": TEXT},
        "minProperties": 1,
    },
}
ERRORS = {
    "400": "Bad input: messages by field, or `detail`.",
    "401": "The API key is missing, unknown or revoked.",
    "403": "The key's role may not do this.",
    "404": "There is no such thing in this workspace.",
    "429": "Too many requests. `Retry-After` says how long to wait.",
    "503": "The database is busy or restarting. Try again.",
}
WRITE_ERRORS = {
    "409": "It conflicts with what is stored.",
    "413": "The body is too large.",
    "415": "The body is not of a type that this route takes.",
}
POST_ERRORS = {"410": f"The stored answer for this `{idempotency.HEADER}` was about someone who has been erased."}
HEADERS = {
    "401": {"WWW-Authenticate": {"schema": TEXT, "required": True}},
    "429": {"Retry-After": {"schema": {"type": "integer"}, "description": "Seconds.", "required": True}},
}
REPLAYED = {"Idempotent-Replayed": {"schema": TEXT, "description": "`true` if this is a stored answer."}}


def file_answer(content_types: Iterable[str]) -> dict[Any, Any]:
    return {(200, each.partition(";")[0]): bytes for each in content_types}


def refusal(description: str) -> OpenApiResponse:
    """For a status that only some routes give."""
    return OpenApiResponse({"$ref": "#/components/schemas/Error"}, description)


def _filter(name: str, field: Any) -> OpenApiParameter:
    is_id = isinstance(getattr(field, "target_field", field), UUIDField)
    return OpenApiParameter(name, UUID if is_id else str, enum=list(dict(field.choices or ())) or None)


class Schema(AutoSchema):
    def get_description(self, *args: Any) -> str:
        handler = getattr(self.view, getattr(self.view, "action", self.method.lower()), None)
        return inspect.cleandoc(handler.__doc__ or "")

    def get_override_parameters(self) -> list[Any]:
        view: Any = self.view
        if self.method == "POST":
            description = "Repeating a request with the same value within a day gives the first answer again."
            return [OpenApiParameter(idempotency.HEADER, str, OpenApiParameter.HEADER, description=description)]
        if not self._is_list_view():
            return []
        ordering = OpenApiParameter("ordering", str, enum=view.orderings, default=view.orderings[0])
        fields = view.serializer_class.Meta.model._meta
        return [ordering, *(_filter(name, fields.get_field(column)) for name, column in view.filters.items())]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if not (operation := super().get_operation(*args, **kwargs)):
            return operation
        responses = operation["responses"]
        if self.method == "POST":
            for response in responses.values():
                response["headers"] = response.get("headers", {}) | REPLAYED
        errors = (
            ERRORS | (WRITE_ERRORS if self.method != "GET" else {}) | (POST_ERRORS if self.method == "POST" else {})
        )
        for status, description in errors.items():
            content = {"application/json": {"schema": self._shape("InputError" if status == "400" else "Error")}}
            headers = {"headers": HEADERS[status]} if status in HEADERS else {}
            responses.setdefault(status, {"description": description, "content": content, **headers})
        return operation

    def _shape(self, name: str) -> dict[str, Any]:
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, SHAPES[name], object=name)
        self.registry.register_on_missing(component)
        return component.ref
