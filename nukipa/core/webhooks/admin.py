from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin, operator
from nukipa.core.web.forms import shown_as_message
from nukipa.core.webhooks import services
from nukipa.core.webhooks.models import Delivery, Disclosure, Endpoint


@admin.register(Endpoint)
class EndpointAdmin(ServiceAdmin):
    list_display = ["host", "description", "active", "failures", "problem"]
    editable = ["description", "events", "active"]
    hidden = ["url", "sealed_secret", "sealed_former_secret"]

    def update(self, actor: Actor, endpoint: Endpoint, given: dict[str, Any]) -> Endpoint:
        return services.update_endpoint(actor, endpoint.pk, given)

    def delete(self, actor: Actor, endpoint: Endpoint) -> None:
        services.delete_endpoint(actor, endpoint.pk)


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "event", "endpoint", "status", "tries", "due_at"]
    list_filter = ["status"]
    actions = ["resend"]

    @admin.action(description="Resend")
    def resend(self, request: HttpRequest, deliveries: QuerySet[Delivery]) -> None:
        with shown_as_message(request):
            for delivery in deliveries:
                services.resend(operator(request), delivery.pk)


@admin.register(Disclosure)
class DisclosureAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "host", "contact_id"]
