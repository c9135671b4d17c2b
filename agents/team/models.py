from datetime import timedelta
from typing import Any

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from nukipa.core.actors import Actor
from nukipa.core.approvals.models import Approval
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of

# Well past a run's own time limit.
ABANDONED_AFTER = timedelta(minutes=5)
CANCELLED = "It was cancelled."


class RunStatus(models.TextChoices):
    RUNNING = "running"
    COMPLETED = "completed"
    PENDING_APPROVAL = "pending_approval"
    ERROR = "error"


class AgentRun(TenantModel):
    conversation_id = models.UUIDField()
    caller = models.TextField(help_text="The user's or the key's id. Only they go on with the conversation.")
    requested_by = models.JSONField()
    task = models.TextField()
    status = models.CharField(max_length=20, choices=RunStatus, default=RunStatus.RUNNING.value)
    content = models.TextField(blank=True)
    calls = models.JSONField(default=list, help_text="Each tool call, with its agent and its result or error.")
    record_ids = ArrayField(models.UUIDField(), default=list, help_text="Every id that the run was shown.")
    approval_id = models.UUIDField(null=True, blank=True)
    tokens = models.IntegerField(default=0)

    class Meta:
        constraints = [one_of("agent_run_status", "status", RunStatus.values)]
        indexes = [models.Index(name="agent_run_by_caller", fields=["workspace", "caller", "id"])]

    @property
    def asker(self) -> Actor:
        return Actor.from_json(self.requested_by)

    @property
    def state(self) -> str:
        is_abandoned = self.status == RunStatus.RUNNING and self.created_at < timezone.now() - ABANDONED_AFTER
        return RunStatus.ERROR.value if is_abandoned else self.status

    @property
    def artifacts(self) -> list[dict[str, Any]]:
        return [{name: each[name] for name in ("agent", "tool", "data")} for each in self.calls if "data" in each]


class DraftMessage(TenantModel):
    """An agent's words to a lead, until an admin has decided."""

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="+")
    approval = TenantForeignKey(Approval, models.DO_NOTHING, related_name="drafts")
    channel = models.CharField(max_length=10)
    subject = models.TextField(blank=True)
    body = models.TextField()
