from django.contrib import admin

from nukipa.core.operators.base import ReadOnlyAdmin
from nurture.messaging.models import Message, SenderDay


@admin.register(Message)
class MessageAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "contact", "channel", "direction", "status", "reason"]
    list_filter = ["status", "channel"]


@admin.register(SenderDay)
class SenderDayAdmin(ReadOnlyAdmin):
    list_display = ["day", "sender", "count"]
