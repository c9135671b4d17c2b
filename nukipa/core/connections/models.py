from typing import TYPE_CHECKING, Any

from cryptography.fernet import InvalidToken
from django.conf import settings
from django.db import models
from django.utils.crypto import salted_hmac

from nukipa.core.crypto import decrypt
from nukipa.core.tenancy.models import TenantModel, referable

if TYPE_CHECKING:
    from nukipa.core.connections.providers import Provider


class Connection(TenantModel):
    provider = models.CharField(max_length=50)
    sealed_credentials = models.TextField(editable=False)
    config = models.JSONField(default=dict, blank=True)
    webhook_token = models.CharField(max_length=40, null=True, unique=True, editable=False)
    # Where polling has got to, and when it is next due.
    cursor = models.JSONField(default=dict, blank=True, editable=False)
    due_at = models.DateTimeField(null=True, editable=False)
    problem = models.TextField(blank=True, editable=False)

    class Meta:
        constraints = [
            referable("connection"),
            models.UniqueConstraint(name="connection_once", fields=["workspace", "provider"]),
        ]

    def __str__(self) -> str:
        return self.spec.label

    @property
    def spec(self) -> "Provider":
        from nukipa.core.connections.providers import providers

        return providers[self.provider]

    @property
    def webhook_password(self) -> str:
        """For providers whose only check is HTTP basic authentication."""
        return f"nukipa:{salted_hmac('nukipa.webhook', str(self.webhook_token), algorithm='sha256').hexdigest()[:24]}"

    @property
    def webhook_url(self) -> str | None:
        if self.spec.webhook is None:
            return None
        url = f"{settings.BASE_URL}/hooks/{self.webhook_token}/"
        return url.replace("://", f"://{self.webhook_password}@", 1) if self.spec.uses_password(self) else url

    @property
    def credentials(self) -> dict[str, Any]:
        try:
            return decrypt(self.sealed_credentials)
        except InvalidToken:  # Sealed under a secret key that has been lost.
            return {}
