from typing import Any

from django.contrib import admin

from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin
from nurture.sequences.editing import update_sequence
from nurture.sequences.models import Enrollment, Sequence, Step


@admin.register(Sequence)
class SequenceAdmin(ServiceAdmin):
    list_display = ["name", "active", "paused_reason"]
    editable = ["name", "active", "priority", "weekdays_only"]

    def update(self, actor: Actor, obj: Sequence, given: dict[str, Any]) -> Sequence:
        return update_sequence(actor, obj.pk, given)


@admin.register(Step)
class StepAdmin(ReadOnlyAdmin):
    list_display = ["sequence", "number", "channel", "subject", "is_removed"]


@admin.register(Enrollment)
class EnrollmentAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "contact", "sequence", "status", "due_at"]
    list_filter = ["status"]
