from django.db import models

from nukipa.core.tenancy.models import TenantModel


class Receipt(TenantModel):
    """A provider's last word on a text. It is stored, because it can come before the answer to the send."""

    provider = models.CharField(max_length=50)
    external_id = models.TextField()
    is_delivered = models.BooleanField()
    detail = models.TextField(blank=True)
    is_opt_out = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="receipt_once", fields=["workspace", "external_id", "provider", "is_delivered"]
            )
        ]
