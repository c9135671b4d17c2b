from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel, one_of


class Subject(models.TextChoices):
    """What a provider can be asked about."""

    CONTACT = "contact"
    COMPANY = "company"
    EMAIL = "email"


class Outcome(models.TextChoices):
    PENDING = "pending"
    HIT = "hit"
    MISS = "miss"
    # The person has told the provider not to process their data.
    BARRED = "barred"
    NOT_READY = "not_ready"
    THROTTLED = "throttled"
    QUOTA_SPENT = "quota_spent"
    BAD_KEY = "bad_key"
    REJECTED = "rejected"
    FAULT = "fault"
    # The request left and no answer came, so it may have been charged.
    LOST = "lost"


def _dollars() -> models.DecimalField:
    return models.DecimalField(max_digits=14, decimal_places=4, default=Decimal(0))


class EnrichmentPolicy(TenantModel):
    """A workspace has one only after editing the defaults. policy.py gives its shape."""

    settings = models.JSONField()

    class Meta:
        verbose_name_plural = "enrichment policy"
        constraints = [models.UniqueConstraint(name="enrichment_policy_once", fields=["workspace"])]

    def __str__(self) -> str:
        return "Enrichment policy"


class Answer(TenantModel):
    """The cache: what one provider last said about one address or domain."""

    subject = models.CharField(max_length=10, choices=Subject)
    key = models.TextField()
    provider = models.CharField(max_length=50)
    outcome = models.CharField(max_length=20, choices=Outcome)
    data = models.JSONField(default=dict, blank=True)
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, null=True, blank=True, related_name="+")
    is_company_edited = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="enrichment_answer_once", fields=["workspace", "key", "subject", "provider"]),
            one_of("enrichment_answer_subject", "subject", Subject.values),
        ]
        indexes = [models.Index(name="enrichment_answer_by_contact", fields=["workspace", "contact"])]


class ContactProfile(TenantModel):
    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="+")
    # By field: the `value` that was taken, its `provider`, and `at` what time that gave it.
    found = models.JSONField(default=dict, blank=True)
    # The same by address, so that a verdict never passes to another address.
    verdicts = models.JSONField(default=dict, blank=True)
    checked_at = models.DateTimeField(null=True, blank=True, help_text="When a run last left nothing to ask.")

    class Meta:
        constraints = [models.UniqueConstraint(name="enrichment_contact_once", fields=["workspace", "contact"])]


class CompanyProfile(TenantModel):
    company = TenantForeignKey("companies.Company", models.CASCADE, related_name="+")
    found = models.JSONField(default=dict, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="enrichment_company_once", fields=["workspace", "company"])]


class Usage(TenantModel):
    """One call to a provider. It is written before the call, holding the price, and settled after it."""

    month = models.DateField()
    provider = models.CharField(max_length=50)
    subject = models.CharField(max_length=10, choices=Subject)
    outcome = models.CharField(max_length=20, choices=Outcome, default=Outcome.PENDING.value)
    credits = models.PositiveSmallIntegerField(default=0)
    dollars = _dollars()
    # No foreign key: what was spent stays when the contact goes.
    contact_id = models.UUIDField(null=True, blank=True)
    domain = models.CharField(max_length=253, blank=True)
    # Only while pending: a hash of what is being asked, so that no second worker pays for the same.
    question = models.TextField(null=True, editable=False)

    class Meta:
        verbose_name_plural = "usage"
        constraints = [one_of("enrichment_usage_outcome", "outcome", Outcome.values)]
        indexes = [
            models.Index(name="enrichment_usage_in_order", fields=["workspace", "id"]),
            models.Index(name="enrichment_usage_by_month", fields=["workspace", "month"]),
            models.Index(name="enrichment_usage_by_contact", fields=["workspace", "contact_id"]),
            models.Index(
                name="enrichment_usage_pending", fields=["workspace", "question"], condition=models.Q(outcome="pending")
            ),
        ]


class BudgetMonth(TenantModel):
    month = models.DateField()
    spent = _dollars()
    reserved = _dollars()
    alerted = ArrayField(models.SmallIntegerField(), default=list, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="enrichment_month_once", fields=["workspace", "month"])]

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"
