from django.db import models

from nukipa.core.tenancy.models import TenantModel


class ScoringPolicy(TenantModel):
    """A workspace has one only after editing the defaults. policy.py gives its shape."""

    settings = models.JSONField()

    class Meta:
        verbose_name_plural = "scoring policy"
        constraints = [models.UniqueConstraint(name="scoring_policy_once", fields=["workspace"])]

    def __str__(self) -> str:
        return "Scoring policy"
