from django.contrib.postgres.fields import ArrayField
from django.db import models

from nukipa.core.tenancy.models import TenantModel, one_of


class FieldType(models.TextChoices):
    TEXT = "text"
    NUMBER = "number"
    DATE = "date"
    BOOLEAN = "boolean", "Yes or no"
    CHOICE = "choice"


class CustomField(TenantModel):
    key = models.CharField(max_length=100)
    label = models.CharField(max_length=100, blank=True)
    type = models.CharField(max_length=10, choices=FieldType)
    options = ArrayField(models.TextField(), default=list, blank=True, help_text="What a choice may be.")

    class Meta:
        constraints = [
            models.UniqueConstraint(name="custom_field_once", fields=["workspace", "key"]),
            one_of("custom_field_type", "type", FieldType.values),
        ]

    def __str__(self) -> str:
        return self.label

    @property
    def choices(self) -> list[tuple[str, str]]:
        """For a menu. Empty if the value is typed."""
        if self.type == FieldType.BOOLEAN:
            return [("true", "Yes"), ("false", "No")]
        return [(option, option) for option in self.options]
