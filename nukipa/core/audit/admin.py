from django.contrib import admin

from nukipa.core.audit.models import AuditEntry
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(AuditEntry)
class AuditEntryAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "action", "actor_kind", "actor_user", "source"]
