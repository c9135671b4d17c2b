from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from nukipa.core.actors import Actor
from nukipa.core.jobs.models import Job
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of, referable


class Decision(models.TextChoices):
    PENDING = "pending"
    APPROVED = "approved"
    REJECTED = "rejected"
    EXPIRED = "expired"


class Approval(TenantModel):
    """A job that starts only on a yes, with exactly the arguments that were fixed when it was asked for."""

    kind = models.CharField(max_length=100)
    summary = models.TextField()
    count = models.IntegerField()
    link = models.TextField(blank=True)
    arguments = models.JSONField(encoder=DjangoJSONEncoder)
    requested_by = models.JSONField()
    expires_at = models.DateTimeField()
    decision = models.CharField(max_length=10, choices=Decision, default=Decision.PENDING.value)
    decided_by = models.JSONField(null=True, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    reason = models.TextField(blank=True)
    job = TenantForeignKey(Job, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        constraints = [referable("approval"), one_of("approval_decision", "decision", Decision.values)]
        indexes = [
            models.Index(name="approval_pending", fields=["workspace", "id"], condition=models.Q(decision="pending"))
        ]

    def __str__(self) -> str:
        return self.summary

    @property
    def status(self) -> str:
        is_overdue = self.decision == Decision.PENDING and self.expires_at <= timezone.now()
        return Decision.EXPIRED.value if is_overdue else self.decision

    @property
    def requester(self) -> Actor:
        return Actor.from_json(self.requested_by)

    @property
    def decider(self) -> Actor | None:
        return Actor.from_json(self.decided_by) if self.decided_by else None
