from django.conf import settings
from django.db import models

from nukipa.core.actors import ActorKind
from nukipa.core.tenancy.models import TenantModel


class Attributed(TenantModel):
    """A row that says who caused it. For an agent, the user is the one on whose behalf it acted."""

    actor_kind = models.CharField(max_length=10, choices=ActorKind)
    actor_user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, blank=True, related_name="+", db_index=False
    )
    actor_label = models.TextField(blank=True)
    source = models.TextField()

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                name="%(class)s_actor",
                condition=models.Q(actor_kind="user", actor_user__isnull=False)
                | models.Q(actor_kind="system", actor_user__isnull=True)
                | models.Q(actor_kind="agent"),
            )
        ]
