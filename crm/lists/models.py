from urllib.parse import urlencode

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class SavedView(TenantModel):
    name = models.CharField(max_length=100)
    filters = models.JSONField(default=dict, blank=True, help_text="The filters of `contacts/`.")
    ordering = models.CharField(max_length=50, blank=True)
    columns = ArrayField(models.TextField(), default=list, blank=True)
    is_shared = models.BooleanField(default=False)
    owner_user = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        shown = {"ordering": self.ordering, "columns": ",".join(self.columns), "view": self.pk}
        return f"/leads/?{urlencode(self.filters | {name: each for name, each in shown.items() if each}, doseq=True)}"
