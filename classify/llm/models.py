from django.db import models

from crm.contacts.models import Stage, Status
from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of


class DocumentKind(models.TextChoices):
    PROFILE = "profile", "Company profile"
    INDUSTRY = "industry", "Industry"
    PRODUCT = "product", "Product"
    ICP = "icp", "Ideal customer profile"
    USP = "usp", "Unique selling points"


class ContextDocument(TenantModel):
    """What the model is told about the workspace's business."""

    kind = models.CharField(max_length=20, choices=DocumentKind)
    title = models.CharField(max_length=200, blank=True)
    body = models.TextField()
    campaign = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [one_of("context_document_kind", "kind", DocumentKind.values)]

    def __str__(self) -> str:
        return self.title or self.get_kind_display()


class Classification(TenantModel):
    """One answer of the model. Null means that it could not say."""

    append_only = True

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="classifications")
    job_id = models.UUIDField(unique=True)
    # Runs can finish out of order. This decides which is the newer.
    requested_at = models.DateTimeField()
    score_fit = models.SmallIntegerField(null=True)
    score_intent = models.SmallIntegerField(null=True)
    is_spam = models.BooleanField(null=True)
    suggested_stage = models.CharField(max_length=20, choices=Stage, null=True)
    suggested_status = models.CharField(max_length=20, choices=Status, null=True)
    next_best_action = models.CharField(max_length=200, null=True)
    factors = models.JSONField()
    model = models.TextField()
    input_tokens = models.IntegerField(null=True)
    output_tokens = models.IntegerField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(name="classification_fit", condition=models.Q(score_fit__range=(0, 100))),
            models.CheckConstraint(name="classification_intent", condition=models.Q(score_intent__range=(0, 100))),
            one_of("classification_stage", "suggested_stage", Stage.values),
            one_of("classification_status", "suggested_status", Status.values),
        ]
        indexes = [
            models.Index(name="classification_by_contact", fields=["workspace", "contact", "requested_at", "id"])
        ]


class TokenUsage(TenantModel):
    month = models.DateField()
    purpose = models.CharField(max_length=20)
    calls = models.IntegerField(default=0)
    input_tokens = models.BigIntegerField(default=0)
    output_tokens = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(name="token_usage_once", fields=["workspace", "month", "purpose"])]
