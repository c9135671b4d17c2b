from django.db import models

from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.tenancy.models import TenantModel, one_of


class ApiKey(TenantModel):
    name = models.CharField(max_length=200)
    role = models.CharField(max_length=10, choices=Role)
    prefix = models.CharField(max_length=12, editable=False)
    secret_hash = models.CharField(max_length=64, unique=True, editable=False)
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        verbose_name = "API key"
        constraints = [one_of("api_key_role", "role", Role.values)]

    def __str__(self) -> str:
        return self.name

    @property
    def actor(self) -> Actor:
        return Actor(ActorKind.SYSTEM, self.role, "api", label=f"API key “{self.name}”", key_id=str(self.pk))
