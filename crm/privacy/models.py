from datetime import datetime

from dateutil.relativedelta import relativedelta
from django.db import models
from django.utils import timezone

from nukipa.core.approvals.models import Approval, Decision
from nukipa.core.files.models import StoredFile
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of


class RequestKind(models.TextChoices):
    ERASURE = "erasure"
    EXPORT = "export"


class PrivacyRequest(TenantModel):
    # No foreign key: the record that a request was met outlives the contact.
    contact_id = models.UUIDField()
    kind = models.CharField(max_length=10, choices=RequestKind)
    reason = models.TextField(blank=True)
    email_the_person = models.BooleanField(default=False, help_text="An export's link also goes to the contact.")
    approval = TenantForeignKey(Approval, models.DO_NOTHING, related_name="+")
    inventory = models.JSONField(default=dict, help_text="How many records of each kind were held.")
    recipients = models.JSONField(default=list, help_text="The outside systems that also got the data.")
    file = TenantForeignKey(StoredFile, models.SET_NULL, null=True, blank=True, related_name="+")
    completed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [one_of("privacy_request_kind", "kind", RequestKind.values)]
        indexes = [models.Index(name="privacy_request_by_contact", fields=["workspace", "contact_id"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    def get_absolute_url(self) -> str:
        return f"/privacy/{self.pk}/"

    @property
    def deadline(self) -> datetime:
        return self.created_at + relativedelta(months=1)

    @property
    def status(self) -> str:
        if self.completed_at:
            return "completed"
        if self.approval.status != Decision.APPROVED:
            return "pending_approval" if self.approval.status == Decision.PENDING else self.approval.status
        return self.approval.job.status if self.approval.job else "failed"

    @property
    def is_open(self) -> bool:
        return self.status in ("pending_approval", "queued", "running")

    @property
    def is_overdue(self) -> bool:
        return self.status not in ("completed", "rejected") and self.deadline < timezone.now()

    @property
    def has_file(self) -> bool:
        return self.file is not None and self.file.expires_at > timezone.now()


class Entity(models.TextChoices):
    CONTACT = "contact", "Contacts"
    ACTIVITY = "activity", "Activities"
    DEAL = "deal", "Closed deals"


class RetentionAction(models.TextChoices):
    ARCHIVE = "archive"
    DELETE = "delete"
    ANONYMIZE = "anonymize", "Anonymise"


class RetentionPolicy(TenantModel):
    """A workspace with no row for an entity has the default, unconfirmed."""

    entity_type = models.CharField(max_length=10, choices=Entity)
    days = models.IntegerField()
    action = models.CharField(max_length=10, choices=RetentionAction)
    enabled = models.BooleanField(default=True)
    confirmed_at = models.DateTimeField(null=True, blank=True, editable=False)

    class Meta:
        verbose_name_plural = "retention policies"
        constraints = [
            models.UniqueConstraint(name="retention_policy_once", fields=["workspace", "entity_type"]),
            one_of("retention_entity", "entity_type", Entity.values),
            one_of("retention_action", "action", RetentionAction.values),
        ]

    def __str__(self) -> str:
        return self.get_entity_type_display()

    @property
    def is_in_force(self) -> bool:
        return self.enabled and self.confirmed_at is not None
