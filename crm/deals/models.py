from django.conf import settings
from django.db import models
from django.utils import timezone

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel

WON, LOST = "won", "lost"
CLOSED = (WON, LOST)
ANONYMOUS_NAME = "Anonymized deal"


class Pipeline(TenantModel):
    """A workspace with no row has the default stages."""

    stages = models.JSONField(help_text="A list of {key, label}, in order.")

    class Meta:
        constraints = [models.UniqueConstraint(name="pipeline_once", fields=["workspace"])]


class Deal(TenantModel):
    name = models.CharField(max_length=200)
    amount = models.DecimalField(max_digits=15, decimal_places=2, null=True, blank=True)
    currency = models.CharField(max_length=3, default="EUR")
    stage = models.CharField(max_length=50, default="new")
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, null=True, blank=True, related_name="deals")
    company = TenantForeignKey("companies.Company", models.DO_NOTHING, null=True, blank=True, related_name="deals")
    owner_user = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, blank=True, related_name="+")
    expected_close = models.DateField(null=True, blank=True)
    stage_changed_at = models.DateTimeField(default=timezone.now, editable=False)
    updated_at = models.DateTimeField(default=timezone.now, editable=False)
    archived_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        constraints = [models.CheckConstraint(name="deal_amount", condition=models.Q(amount__gte=0))]
        indexes = [
            models.Index(name="deal_by_time", fields=["workspace", "id"]),
            models.Index(name="deal_by_stage", fields=["workspace", "stage", "stage_changed_at", "id"]),
            models.Index(
                name="deal_longest_still",
                fields=["workspace", "stage_changed_at"],
                condition=~models.Q(stage__in=CLOSED) & models.Q(archived_at=None),
            ),
            models.Index(name="deal_by_contact", fields=["workspace", "contact"]),
            models.Index(name="deal_by_company", fields=["workspace", "company"]),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"/deals/{self.pk}/"

    @property
    def is_overdue(self) -> bool:
        is_past = self.expected_close is not None and self.expected_close < timezone.localdate()
        return is_past and self.stage not in CLOSED
