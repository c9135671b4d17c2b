from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.utils import timezone

from nukipa.core.tenancy.models import TenantModel, referable


class Company(TenantModel):
    name = models.CharField(max_length=200)
    # The folded name. A column, because under row-level security lower(name) could not use an index.
    name_key = models.TextField(editable=False)
    domain = models.CharField(max_length=253, null=True, blank=True)
    industry = models.CharField(max_length=200, blank=True)
    size = models.PositiveIntegerField(null=True, blank=True, help_text="The number of employees.")
    import_id = models.UUIDField(null=True, editable=False, help_text="The import that created it, until it is edited.")
    updated_at = models.DateTimeField(default=timezone.now, editable=False)

    class Meta:
        verbose_name_plural = "companies"
        constraints = [
            referable("company"),
            models.UniqueConstraint(name="company_domain_once", fields=["workspace", "domain"]),
            models.CheckConstraint(name="company_domain_lower", condition=~models.Q(domain__regex="[A-Z]|^$")),
        ]
        indexes = [
            models.Index(name="company_by_name", fields=["workspace", "name_key", "id"]),
            # Only company_candidates() can use it, since it runs as the owner.
            GinIndex(name="company_search", fields=["name_key", "domain"], opclasses=["gin_trgm_ops"] * 2),
        ]

    def __str__(self) -> str:
        return self.name
