from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.http import trigger_client_event


def is_htmx(request: HttpRequest) -> bool:
    return "HTTP_HX_REQUEST" in request.META


def changed(request: HttpRequest, toast: str = "") -> HttpResponse:
    """Answers an action. The page refreshes its live parts itself, so it works with no socket too."""
    if is_htmx(request):
        return trigger_client_event(HttpResponse(status=204), "changed", {"toast": toast})
    came_from = request.headers.get("Referer", "")
    return redirect(came_from if url_has_allowed_host_and_scheme(came_from, {request.get_host()}) else "home")
