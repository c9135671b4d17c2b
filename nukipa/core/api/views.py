"""The bases of all API views. Serializers shape answers and the schema; services check the input."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any, cast
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.http import Http404
from rest_framework import generics, mixins, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.api import idempotency
from nukipa.core.keys.models import ApiKey
from nukipa.core.successors import successor_of
from nukipa.core.workspaces.models import inside


def _id_or_text(field: Any) -> values.Cleaner:
    return getattr(field, "target_field", field).to_python


class ApiView(generics.GenericAPIView):
    read_role: str = Role.VIEWER
    write_role: str = Role.REP
    orderings: Sequence[str] = ("-id", "id")
    # Query parameter to column, for filters by equality.
    filters: dict[str, str] = {}
    calls_outside = False
    actor: Actor
    post: Callable[..., Any]

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self._until_answered:
            return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        assert isinstance(request.auth, ApiKey)
        self.actor = request.auth.actor
        self._until_answered.enter_context(inside(request.auth.workspace))
        handler = getattr(self, "post", None)
        if handler and request.method == "POST" and request.headers.get(idempotency.HEADER):
            self.post = partial(idempotency.answer_once, handler, self.calls_outside)

    def handle_exception(self, exc: Exception) -> Response:
        """The id of a row that was merged away is answered as the survivor's."""
        is_missing = isinstance(exc, Http404 | ObjectDoesNotExist) and hasattr(self, "actor")
        if not (is_missing and (survivor_id := successor_of(self.kwargs.get("pk")))):
            return super().handle_exception(exc)
        self.kwargs["pk"] = survivor_id
        try:
            return getattr(self, str(self.request.method).lower())(self.request, **self.kwargs)
        except Exception as error:
            return self.handle_exception(error)

    @property
    def body(self) -> dict[str, Any]:
        return cast(dict[str, Any], self.request.data)  # The parser refuses all but objects.

    def answer(self, instance: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(instance).data, status=status)

    def answer_page(self, rows: QuerySet[Any]) -> Response:
        return self.get_paginated_response(self.get_serializer(self.paginate_queryset(rows), many=True).data)

    def filter_queryset(self, queryset: Any) -> Any:
        for parameter, column in self.filters.items():
            if wanted := self.request.query_params.get(parameter):
                field = queryset.model._meta.get_field(column)
                clean = (
                    partial(values.choice, allowed=list(dict(field.choices))) if field.choices else _id_or_text(field)
                )
                queryset = queryset.filter(**{column: values.clean_field(parameter, wanted, clean)})
        return queryset


class ApiViewSet(viewsets.ViewSetMixin, ApiView):
    lookup_value_converter = "uuid"


class ReadViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ApiViewSet):
    pass


class CrudViewSet(ReadViewSet):
    create_with: Callable[..., Any]
    update_with: Callable[..., Any]
    delete_with: Callable[..., None]

    def create(self, request: Request) -> Response:
        return self.answer(self.create_with(self.actor, self.body), status=201)

    def partial_update(self, request: Request, pk: UUID) -> Response:
        return self.answer(self.update_with(self.actor, pk, self.body))

    def update(self, request: Request, pk: UUID) -> Response:
        return self.partial_update(request, pk)

    def destroy(self, request: Request, pk: UUID) -> Response:
        self.delete_with(self.actor, pk)
        return Response(status=204)
