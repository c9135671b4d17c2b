from django.db import models

from nukipa.core.tenancy.models import TenantModel, one_of


class AddressKind(models.TextChoices):
    EMAIL = "email"
    PHONE = "phone"


class Refusal(models.TextChoices):
    OPT_OUT = "opt_out", "opted out"
    DO_NOT_CONTACT = "do_not_contact", "asked not to be contacted"
    COMPLAINT = "complaint", "reported our mail as spam"
    HARD_BOUNCE = "hard_bounce", "does not exist"
    WRONG_NUMBER = "wrong_number", "is a wrong number"


class Suppression(TenantModel):
    """An address that must not be messaged. It belongs to no contact, so no edit or deletion can lose it."""

    address_kind = models.CharField(max_length=10, choices=AddressKind)
    # Keyed with the workspace's own secret, so that the list outlives an erasure without holding the address.
    address_hash = models.CharField(max_length=64)
    reason = models.CharField(max_length=20, choices=Refusal)
    source = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(name="suppression_once", fields=["workspace", "address_hash", "reason"]),
            one_of("suppression_reason", "reason", Refusal.values),
        ]
