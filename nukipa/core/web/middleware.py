from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

EMBEDDABLE_POLICY = "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'"
POLICY = f"{EMBEDDABLE_POLICY}; frame-ancestors 'none'"

Handler = Callable[[HttpRequest], HttpResponse]


def page_headers(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.setdefault("Content-Security-Policy", POLICY)
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware
