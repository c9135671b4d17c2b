from typing import Any

from django.conf import settings
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from nukipa.core import values
from nukipa.core.errors import invalid
from nukipa.core.paging import PAGE_SIZE, page_of

LARGEST_PAGE = 200


class KeysetPagination(CursorPagination):
    """Takes only its schema from DRF's class, which can neither page by two columns nor put nulls last."""

    page_size_query_param = "page_size"
    page_size_query_description = f"Results per page: {PAGE_SIZE} by default, at most {LARGEST_PAGE}."

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        query = request.query_params
        size = query.get("page_size") or str(PAGE_SIZE)
        if not (size.isascii() and size.isdigit() and len(size) < 10 and int(size)):
            raise invalid("page_size", f"Must be a whole number from 1 to {LARGEST_PAGE}.")
        ordering = values.clean_field(
            "ordering", query.get("ordering") or view.orderings[0], lambda name: values.choice(name, view.orderings)
        )
        self._address = settings.BASE_URL + request.get_full_path()
        self._page = page_of(queryset, ordering, query.get("cursor"), min(int(size), LARGEST_PAGE))
        return self._page.rows

    def get_paginated_response(self, data: Any) -> Response:
        page = self._page
        return Response({"next": self._link(page.next), "previous": self._link(page.previous), "results": data})

    def _link(self, cursor: str | None) -> str | None:
        return cursor and replace_query_param(self._address, "cursor", cursor)
