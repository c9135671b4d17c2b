from django.contrib import admin

from crm.custom_fields.models import CustomField
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(CustomField)
class CustomFieldAdmin(ReadOnlyAdmin):
    list_display = ["key", "label", "type"]
