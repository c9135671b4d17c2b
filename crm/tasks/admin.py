from typing import Any

from django.contrib import admin

from crm.tasks import services
from crm.tasks.models import Task
from nukipa.core.actors import Actor
from nukipa.core.operators.base import ServiceAdmin


@admin.register(Task)
class TaskAdmin(ServiceAdmin):
    list_display = ["title", "contact", "due_at", "done_at"]
    editable = ["title", "notes", "due_at", "remind_at"]

    def update(self, actor: Actor, obj: Task, given: dict[str, Any]) -> Task:
        return services.update_task(actor, obj.pk, given)

    def delete(self, actor: Actor, obj: Task) -> None:
        services.delete_task(actor, obj.pk)
