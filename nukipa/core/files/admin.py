from django.contrib import admin

from nukipa.core.files.models import StoredFile
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(StoredFile)
class StoredFileAdmin(ReadOnlyAdmin):
    list_display = ["name", "size", "expires_at"]
