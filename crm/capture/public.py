"""A form's public address: its hosted page, and where any site sends its submissions."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from crm.capture import answers as reading
from crm.capture import submissions
from crm.capture.models import Form
from crm.capture.questions import HONEYPOT, STANDARD, SUBMISSION_ID, is_checkbox
from nukipa.core import ratelimit
from nukipa.core.api.errors import validation_body
from nukipa.core.api.parsers import parse_json_object
from nukipa.core.ids import new_token
from nukipa.core.tenancy.scope import resolve_one, workspace_scope
from nukipa.core.web.clients import client_address, client_country, client_network
from nukipa.core.web.errors import error_response, wants_json
from nukipa.core.web.limits import body_limit
from nukipa.core.web.middleware import EMBEDDABLE_POLICY
from nukipa.core.workspaces.models import current_workspace

FORM_TYPES = ("application/x-www-form-urlencoded", "multipart/form-data")
FOR_ANY_SITE = {
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Allow-Headers": "Content-Type, Idempotency-Key",
    "Content-Security-Policy": EMBEDDABLE_POLICY,
}


@body_limit(64 * 1024)
@csrf_exempt
@xframe_options_exempt
@require_http_methods(["GET", "HEAD", "POST", "OPTIONS"])
def form_endpoint(request: HttpRequest, token: str) -> HttpResponse:
    response = HttpResponse(status=204) if request.method == "OPTIONS" else _answer(request, token)
    for name, value in FOR_ANY_SITE.items():
        response[name] = value
    return response


def _answer(request: HttpRequest, token: str) -> HttpResponse:
    with workspace_scope(resolve_one("workspace_by_form", token)):
        form = Form.objects.filter(token=token, is_active=True).first()
        if form is None:
            return error_response(request, 404, "This form does not exist, or is closed.")
        if request.method == "POST":
            return _receive(request, form)
        visit = {"landing_url": request.build_absolute_uri(), "referrer_url": request.headers.get("Referer", "")}
        return _page(request, form, visit)


def _receive(request: HttpRequest, form: Form) -> HttpResponse:
    if request.content_type not in (*FORM_TYPES, "application/json"):
        return error_response(request, 415, "Send the fields form-encoded, as multipart, or as JSON.")
    sent: dict[str, Any] = {}
    try:
        sent = reading.normalised(_sent(request))
        if wait := ratelimit.seconds_to_wait(f"form {client_network(request)}", settings.FORM_RATE):
            response = _refusal(request, form, sent, {"detail": f"Too many submissions. Try again in {wait} s."}, 429)
            response["Retry-After"] = str(wait)
            return response
        answers = reading.answers_in(sent)
        origin = reading.origin_of(sent, request.GET, request.headers.get("Referer", ""), client_country(request))
        if sent.get(HONEYPOT):
            submissions.hold(form, answers, origin)
        else:
            submission_id = str(sent.get(SUBMISSION_ID) or request.headers.get("Idempotency-Key", ""))
            submissions.submit(form, answers, origin, submission_id, client_address(request))
    except ValidationError as error:
        return _refusal(request, form, sent, validation_body(error), 400)
    # The same answer for a new lead, a known one and a bot.
    if wants_json(request):
        return JsonResponse({"ok": True, "message": form.success_message, "redirect_url": form.redirect_url or None})
    if form.redirect_url:
        return HttpResponseRedirect(form.redirect_url, status=303)
    return render(request, "capture/thanks.html", {"form": form, "workspace": current_workspace()})


def _sent(request: HttpRequest) -> dict[str, Any]:
    if request.content_type == "application/json":
        return parse_json_object(request.body)
    if request.FILES:
        raise ValidationError({name: ["This form does not take files."] for name in request.FILES})
    # Ticked boxes that share a name become one answer. For a standard field, the last one counts.
    filled = {key: [value for value in given if value] for key, given in request.POST.lists()}
    return {key: given[-1] if key in STANDARD else ", ".join(given) for key, given in filled.items() if given}


def _refusal(
    request: HttpRequest, form: Form, sent: Mapping[str, Any], errors: Mapping[str, Any], status: int
) -> HttpResponse:
    return JsonResponse(errors, status=status) if wants_json(request) else _page(request, form, sent, errors, status)


def shown_questions(form: Form, sent: Mapping[str, Any], errors: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        question
        | {
            "value": sent.get(question["key"], ""),
            "errors": errors.get(question["key"], []),
            "is_checkbox": is_checkbox(question),
            "input_type": "tel" if question["type"] == "phone" else question["type"],
            "autocomplete": STANDARD.get(question["key"], ("", "", ""))[2],
        }
        for question in form.questions
    ]


def _page(
    request: HttpRequest, form: Form, sent: Mapping[str, Any], errors: Mapping[str, Any] = {}, status: int = 200
) -> HttpResponse:
    """Shows the form with all that was typed, so that a refusal loses nothing."""
    asked = {question["key"] for question in form.questions}
    unasked_errors = {key: texts for key, texts in errors.items() if key not in asked}
    carried = {key: value for key, value in sent.items() if key not in {HONEYPOT, *asked, *errors}}
    context = {
        "form": form,
        "workspace": current_workspace(),
        "questions": shown_questions(form, sent, errors),
        "carried": ({SUBMISSION_ID: new_token()} | carried).items(),
        "problems": [text if key == "detail" else f"{key}: {' '.join(text)}" for key, text in unasked_errors.items()],
    }
    return render(request, "capture/hosted.html", context, status=status)
