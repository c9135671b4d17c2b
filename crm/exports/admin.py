from django.contrib import admin

from crm.exports.models import Export
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Export)
class ExportAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "format", "approval"]
