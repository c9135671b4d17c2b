from datetime import datetime
from typing import Any
from urllib.parse import urlsplit

from django.contrib.postgres.fields import ArrayField
from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of, referable


class Endpoint(TenantModel):
    url = models.CharField(max_length=2000)
    description = models.CharField(max_length=200, blank=True)
    events = ArrayField(models.TextField())
    active = models.BooleanField(default=True)
    sealed_secret = models.TextField()
    # After a rotation the former secret signs too, for a while.
    sealed_former_secret = models.TextField(blank=True)
    former_secret_until = models.DateTimeField(null=True, blank=True)
    problem = models.TextField(blank=True, help_text="Why the last attempt failed, or why it was switched off.")
    failures = models.IntegerField(default=0, help_text="Failed attempts since the last success.")
    failing_since = models.DateTimeField(null=True, blank=True)
    resting_until = models.DateTimeField(null=True, blank=True)
    # One worker at a time sends to an endpoint. This is when that worker counts as dead.
    claimed_until = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [referable("webhook_endpoint")]

    def __str__(self) -> str:
        return self.description or self.host

    @property
    def host(self) -> str:
        """All of the address that may be logged: the rest often holds a token."""
        return urlsplit(self.url).hostname or ""


class DeliveryStatus(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Delivery(TenantModel):
    """One event for one endpoint. A trigger deletes it with its contact."""

    endpoint = TenantForeignKey(Endpoint, models.CASCADE, related_name="deliveries")
    event_id = models.UUIDField()
    event = models.CharField(max_length=100)
    occurred_at = models.DateTimeField()
    data = models.JSONField(default=dict)
    contact_id = models.UUIDField(null=True, blank=True)
    # From bulk work. It yields to the others.
    is_background = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=DeliveryStatus, default=DeliveryStatus.PENDING.value)
    # The place in the retry schedule, which a resend starts again.
    tries = models.SmallIntegerField(default=0)
    attempts = models.JSONField(default=list, blank=True)
    due_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "deliveries"
        constraints = [
            referable("webhook_delivery"),
            one_of("webhook_delivery_status", "status", DeliveryStatus.values),
            models.CheckConstraint(
                name="webhook_due_while_pending",
                condition=models.Q(status="pending", due_at__isnull=False)
                | (~models.Q(status="pending") & models.Q(due_at=None)),
            ),
        ]
        indexes = [
            models.Index(
                name="webhook_due", fields=["workspace", "endpoint", "due_at"], condition=models.Q(due_at__isnull=False)
            ),
            models.Index(
                name="webhook_due_first",
                fields=["workspace", "endpoint", "due_at"],
                condition=models.Q(due_at__isnull=False, is_background=False),
            ),
            models.Index(
                name="webhook_failed", fields=["workspace", "endpoint", "id"], condition=models.Q(status="failed")
            ),
            models.Index(name="webhook_by_endpoint", fields=["workspace", "endpoint", "id"]),
            models.Index(name="webhook_by_contact", fields=["workspace", "contact_id"]),
        ]

    def __str__(self) -> str:
        return self.event

    @property
    def message_id(self) -> str:
        return f"msg_{self.event_id.hex}"

    @property
    def payload(self) -> dict[str, Any]:
        timestamp = self.occurred_at.isoformat().replace("+00:00", "Z")
        return {"type": self.event, "timestamp": timestamp, "workspace_id": str(self.workspace_id), "data": self.data}

    @property
    def history(self) -> list[dict[str, Any]]:
        """The attempts, newest first."""
        return [each | {"at": datetime.fromisoformat(each["at"])} for each in reversed(self.attempts)]


class Disclosure(TenantModel):
    """That a host was sent something about a person. It outlasts the log and the endpoint."""

    contact_id = models.UUIDField()
    host = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="webhook_disclosure_once", fields=["workspace", "contact_id", "host"])
        ]

    def __str__(self) -> str:
        return self.host
