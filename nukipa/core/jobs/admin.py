from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from nukipa.core.jobs.models import OPEN, Job
from nukipa.core.jobs.services import cancel_job
from nukipa.core.operators.base import ReadOnlyAdmin, operator


@admin.register(Job)
class JobAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "kind", "status", "progress", "attempts", "error"]
    list_filter = ["status", "queue"]
    actions = ["cancel"]

    @admin.action(description="Cancel")
    def cancel(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        for job in jobs.filter(status__in=OPEN):
            cancel_job(operator(request), job.pk)
