from django.db import models

from nukipa.core.tenancy.models import TenantForeignKey, TenantModel


class Suggestion(TenantModel):
    """`first` has the lower id. A dismissed pair stays, so that it is not suggested again."""

    first = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="+")
    second = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="+")
    reason = models.TextField()
    is_dismissed = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="suggestion_once", fields=["workspace", "first", "second"]),
            models.CheckConstraint(name="suggestion_in_order", condition=models.Q(first__lt=models.F("second"))),
        ]
        indexes = [
            models.Index(name="suggestion_by_second", fields=["workspace", "second"]),
            models.Index(name="suggestion_open", fields=["workspace", "id"], condition=models.Q(is_dismissed=False)),
        ]


class FormerContact(TenantModel):
    """Has the id of a contact that was merged away."""

    contact = TenantForeignKey("contacts.Contact", models.DO_NOTHING, related_name="former_selves")

    class Meta:
        indexes = [models.Index(name="former_contact_by_contact", fields=["workspace", "contact"])]
