from django.db import models

from nukipa.core.tenancy.models import TenantModel


class StoredAnswer(TenantModel):
    """The answer to a POST with an Idempotency-Key, kept to be given again."""

    key_hash = models.CharField(max_length=64)
    request_hash = models.CharField(max_length=64)
    status = models.SmallIntegerField()
    # Encrypted, because an answer can hold a new API key.
    sealed_body = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(name="stored_answer_once", fields=["workspace", "key_hash"])]
