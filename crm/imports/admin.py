from django.contrib import admin

from crm.imports.models import Import, ImportRow
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Import)
class ImportAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "file_name", "phase", "counts"]


@admin.register(ImportRow)
class ImportRowAdmin(ReadOnlyAdmin):
    list_display = ["source", "number", "outcome", "reason"]
