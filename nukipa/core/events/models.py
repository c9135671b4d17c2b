from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from nukipa.core.actors import Actor
from nukipa.core.tenancy.models import TenantModel


class Event(TenantModel):
    name = models.CharField(max_length=100)
    payload = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    contact_id = models.UUIDField(null=True, blank=True)
    caused_by = models.JSONField()
    # The reactions that have not yet succeeded. When none is left, `due_at` is null.
    pending = ArrayField(models.TextField(), default=list, blank=True)
    due_at = models.DateTimeField(null=True, blank=True)
    attempts = models.IntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(name="event_due", fields=["workspace", "due_at"], condition=models.Q(due_at__isnull=False)),
            models.Index(name="event_by_time", fields=["workspace", "id"]),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        return Actor.from_json(self.caused_by)
