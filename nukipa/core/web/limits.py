"""How large a request's body may be: 1 MB, unless its view says otherwise."""

from collections.abc import Callable
from typing import TypeVar

from django.conf import settings
from django.urls import Resolver404, resolve

View = TypeVar("View")
SMALLEST_LIMIT = 64 * 1024
# Room for the fields and boundaries around an uploaded file.
FORM_OVERHEAD = 64 * 1024


def body_limit(most_bytes: int) -> Callable[[View], View]:
    assert most_bytes >= SMALLEST_LIMIT

    def mark(view: View) -> View:
        view.most_body_bytes = most_bytes  # type: ignore[attr-defined]
        return view

    return mark


def limit_for(path: str) -> int:
    try:
        view = resolve(path).func
    except Resolver404:
        return settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    return getattr(getattr(view, "cls", view), "most_body_bytes", settings.DATA_UPLOAD_MAX_MEMORY_SIZE)
