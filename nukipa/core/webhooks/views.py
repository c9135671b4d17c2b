import json
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import add_never_cache_headers
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_as_message, shown_on
from nukipa.core.webhooks import services
from nukipa.core.webhooks.catalogue import EVENTS, PING
from nukipa.core.webhooks.models import Delivery, DeliveryStatus, Endpoint


class EndpointForm(forms.Form):
    url = forms.CharField(label="Address", max_length=2000, widget=forms.URLInput({"placeholder": "https://"}))
    description = forms.CharField(max_length=200, required=False)
    events = forms.MultipleChoiceField(
        label="Send when",
        choices=list(EVENTS.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text="Imports count too: each imported lead is created, scored and gets timeline entries.",
    )
    active = forms.BooleanField(label="Switched on", required=False, initial=True)


@member(Role.ADMIN)
def endpoint_list(request: MemberRequest) -> HttpResponse:
    return render(request, "webhooks/list.html", {"endpoints": Endpoint.objects.order_by("id")})


@member(Role.ADMIN)
def edit(request: MemberRequest, endpoint_id: UUID | None = None) -> HttpResponse:
    endpoint = Endpoint.objects.get(pk=endpoint_id) if endpoint_id else None
    form = EndpointForm(posted(request), initial=vars(endpoint) if endpoint else None)
    if form.is_valid():
        with shown_on(form):
            if endpoint is None:
                return _show_secret(request, *services.create_endpoint(request.actor, form.cleaned_data))
            services.update_endpoint(request.actor, endpoint.pk, form.cleaned_data)
            return redirect("webhook", endpoint.pk)
    return render(request, "webhooks/edit.html", {"form": form, "endpoint": endpoint})


def _show_secret(request: MemberRequest, endpoint: Endpoint, secret: str) -> HttpResponse:
    response = render(request, "webhooks/secret.html", {"endpoint": endpoint, "secret": secret})
    add_never_cache_headers(response)
    return response


@member(Role.ADMIN)
def endpoint_page(request: MemberRequest, endpoint_id: UUID) -> HttpResponse:
    endpoint, status = Endpoint.objects.get(pk=endpoint_id), request.GET.get("status", "")
    rows = endpoint.deliveries.filter(status=status) if status in DeliveryStatus.values else endpoint.deliveries.all()
    context = {
        "endpoint": endpoint,
        "page": page_of(rows, cursor=request.GET.get("cursor")),
        "status": status,
        "statuses": DeliveryStatus.choices,
        "has_failed": endpoint.deliveries.filter(status=DeliveryStatus.FAILED).exclude(event=PING).exists(),
    }
    return render(request, "webhooks/endpoint.html", context)


@member(Role.ADMIN)
def delivery_page(request: MemberRequest, delivery_id: UUID) -> HttpResponse:
    delivery = Delivery.objects.select_related("endpoint").get(pk=delivery_id)
    body = json.dumps(delivery.payload, indent=2, ensure_ascii=False)
    return render(request, "webhooks/delivery.html", {"delivery": delivery, "body": body})


@require_POST
@member(Role.ADMIN)
def ping(request: MemberRequest, endpoint_id: UUID) -> HttpResponse:
    (attempt,) = services.ping(request.actor, endpoint_id).attempts
    if attempt["error"]:
        messages.error(request, attempt["error"])
    else:
        messages.success(request, f"The test arrived: the receiver answered {attempt['status_code']}.")
    return redirect("webhook", endpoint_id)


@require_POST
@member(Role.ADMIN)
def rotate(request: MemberRequest, endpoint_id: UUID) -> HttpResponse:
    return _show_secret(request, *services.rotate_secret(request.actor, endpoint_id))


@require_POST
@member(Role.ADMIN)
def delete(request: MemberRequest, endpoint_id: UUID) -> HttpResponse:
    services.delete_endpoint(request.actor, endpoint_id)
    messages.success(request, "The webhook is deleted.")
    return redirect("webhooks")


@require_POST
@member(Role.ADMIN)
def resend(request: MemberRequest, delivery_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        services.resend(request.actor, delivery_id)
        messages.success(request, "It is being sent again.")
    return redirect("webhook-delivery", delivery_id)


@require_POST
@member(Role.ADMIN)
def resend_failed(request: MemberRequest, endpoint_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        messages.success(request, f"Sending {services.resend_failed(request.actor, endpoint_id):,} again.")
    return redirect("webhook", endpoint_id)
