from typing import TYPE_CHECKING, Any

from cryptography.fernet import InvalidToken
from django.db import models

from nukipa.core.crypto import decrypt
from nukipa.core.tenancy.models import TenantModel, referable

if TYPE_CHECKING:
    from nukipa.core.connections.providers import Provider


class Connection(TenantModel):
    provider = models.CharField(max_length=50)
    sealed_credentials = models.TextField(editable=False)
    config = models.JSONField(default=dict, blank=True)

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
    def credentials(self) -> dict[str, Any]:
        try:
            return decrypt(self.sealed_credentials)
        except InvalidToken:  # Sealed under a secret key that has been lost.
            return {}
