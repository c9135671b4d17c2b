from django.conf import settings
from django.db import models
from django.utils import timezone

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class Task(TenantModel):
    title = models.CharField(max_length=300)
    notes = models.TextField(blank=True)
    link = models.TextField(blank=True, help_text="Where to do it, such as a LinkedIn profile.")
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, null=True, blank=True, related_name="tasks")
    owner_user = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, blank=True, related_name="+")
    due_at = models.DateTimeField(null=True, blank=True)
    remind_at = models.DateTimeField(null=True, blank=True)
    reminded_at = models.DateTimeField(null=True, blank=True, editable=False)
    done_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        indexes = [
            models.Index(name="task_by_time", fields=["workspace", "id"]),
            models.Index(name="task_by_contact", fields=["workspace", "contact"]),
            models.Index(name="task_open", fields=["workspace", "due_at", "id"], condition=models.Q(done_at=None)),
            models.Index(
                name="task_to_remind",
                fields=["workspace", "remind_at"],
                condition=models.Q(done_at=None, reminded_at=None, remind_at__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def done(self) -> bool:
        return self.done_at is not None

    @property
    def is_overdue(self) -> bool:
        return not self.done and self.due_at is not None and self.due_at < timezone.now()
