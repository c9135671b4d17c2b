from django.conf import settings
from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class Notification(TenantModel):
    user = TenantForeignKey(settings.AUTH_USER_MODEL, models.DO_NOTHING, related_name="+")
    text = models.TextField()
    link = models.TextField(blank=True)
    contact_id = models.UUIDField(null=True, blank=True)
    is_urgent = models.BooleanField(default=False)
    read_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(name="notification_by_user", fields=["workspace", "user", "id"]),
            models.Index(
                name="notification_unread", fields=["workspace", "user", "id"], condition=models.Q(read_at=None)
            ),
        ]

    def __str__(self) -> str:
        return self.text
