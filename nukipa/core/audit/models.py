from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from nukipa.core.attribution import Attributed


class AuditEntry(Attributed):
    append_only = True

    action = models.CharField(max_length=100)
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)

    class Meta(Attributed.Meta):
        verbose_name_plural = "audit entries"
        indexes = [models.Index(name="audit_by_time", fields=["workspace", "id"])]

    def __str__(self) -> str:
        return self.action.replace(".", " ").replace("_", " ").capitalize()
