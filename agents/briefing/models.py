from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class Briefing(TenantModel):
    """Clara's wording of one rep's facts, as they stood when it was written."""

    user = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, related_name="+")
    day = models.DateField()
    text = models.TextField()
    record_ids = ArrayField(models.UUIDField(), default=list)

    class Meta:
        constraints = [models.UniqueConstraint(name="briefing_once", fields=["workspace", "user", "day"])]
