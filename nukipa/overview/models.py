from django.db import models

from nukipa.core.tenancy.models import TenantModel, one_of


class Span(models.TextChoices):
    CHANGE = "change"  # Written by a trigger, and not yet added to its day and month.
    DAY = "day"
    MONTH = "month"


class LeadTally(TenantModel):
    """How many leads, added in one UTC day or month and with one owner, now have one value of a measure."""

    span = models.CharField(max_length=10, choices=Span)
    starts = models.DateField()
    owner_user_id = models.UUIDField(null=True)
    measure = models.CharField(max_length=20)
    value = models.TextField()
    leads = models.IntegerField()
    customers = models.IntegerField()

    class Meta:
        constraints = [
            one_of("lead_tally_span", "span", Span.values),
            models.UniqueConstraint(
                name="lead_tally_once",
                fields=["workspace", "span", "starts", "owner_user_id", "measure", "value"],
                condition=~models.Q(span="change"),
                nulls_distinct=False,
            ),
        ]
        indexes = [
            models.Index(
                name="lead_tally_change", fields=["workspace", "created_at"], condition=models.Q(span="change")
            )
        ]
