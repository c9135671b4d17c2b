from typing import Any

from django.contrib import admin

from crm.capture import services, submissions
from crm.capture.models import Form, HeldSubmission
from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin


@admin.register(Form)
class FormAdmin(ServiceAdmin):
    list_display = ["name", "is_active", "submit_url"]
    editable = ["name", "button_label", "success_message", "redirect_url", "is_active"]

    def create(self, actor: Actor, given: dict[str, Any]) -> Form:
        return services.create_form(actor, given)

    def update(self, actor: Actor, obj: Form, given: dict[str, Any]) -> Form:
        return services.update_form(actor, obj.pk, given)

    def delete(self, actor: Actor, obj: Form) -> None:
        services.delete_form(actor, obj.pk)


@admin.register(HeldSubmission)
class HeldSubmissionAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "form"]

    def delete(self, actor: Actor, obj: HeldSubmission) -> None:
        submissions.discard(actor, obj.pk)
