from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class Comparison(models.TextChoices):
    IS = "is", "is"
    CONTAINS = "contains", "contains"


class RoutingRule(TenantModel):
    name = models.CharField(max_length=200)
    active = models.BooleanField(default=True)
    priority = models.SmallIntegerField(default=0, help_text="Where several match, the highest wins, then the oldest.")
    attribute = models.CharField(max_length=110, blank=True, help_text="With none, the rule takes every lead.")
    comparison = models.CharField(max_length=10, choices=Comparison, default=Comparison.IS.value)
    values = ArrayField(models.TextField(), default=list, blank=True, help_text="Any one of them matches.")
    user_ids = ArrayField(models.UUIDField(), default=list, blank=True, help_text="With none, all reps and admins.")
    last_user_id = models.UUIDField(null=True, editable=False)

    def __str__(self) -> str:
        return self.name


class FirstResponse(TenantModel):
    """A lead that came in by itself. Its wait began when this row was made."""

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="first_responses")
    due_at = models.DateTimeField(null=True, blank=True, help_text="Empty with no target, or if none is owed.")
    responded_at = models.DateTimeField(null=True, blank=True)
    escalated_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="first_response_once", fields=["workspace", "contact"])]
        indexes = [
            models.Index(
                name="first_response_owed",
                fields=["workspace", "due_at"],
                condition=models.Q(responded_at=None, due_at__isnull=False),
            ),
            models.Index(
                name="first_response_to_escalate",
                fields=["workspace", "due_at"],
                condition=models.Q(responded_at=None, escalated_at=None, due_at__isnull=False),
            ),
        ]

    @property
    def is_late(self) -> bool:
        return self.due_at is not None and self.due_at < (self.responded_at or timezone.now())
