from django.contrib import admin

from nukipa.core.events.models import Event
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Event)
class EventAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "name", "contact_id", "pending", "attempts"]
