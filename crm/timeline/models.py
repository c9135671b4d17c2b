from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from nukipa.core.attribution import Attributed
from nukipa.core.tenancy.models import TenantForeignKey


class Activity(Attributed):
    append_only = True

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="activities")
    kind = models.CharField(max_length=50)
    body = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    previous_state = models.CharField(max_length=20, null=True, blank=True)
    new_state = models.CharField(max_length=20, null=True, blank=True)
    dedupe_key = models.TextField(null=True, blank=True)

    class Meta:
        verbose_name_plural = "activities"
        constraints = [
            *Attributed.Meta.constraints,
            models.UniqueConstraint(
                name="activity_once", fields=["workspace", "dedupe_key"], condition=models.Q(dedupe_key__isnull=False)
            ),
        ]
        indexes = [models.Index(name="activity_by_contact", fields=["workspace", "contact", "id"])]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"
