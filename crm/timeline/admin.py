from django.contrib import admin

from crm.timeline.models import Activity
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Activity)
class ActivityAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "kind", "contact", "actor_kind", "source"]
