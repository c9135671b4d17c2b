from django.contrib import admin

from nukipa.core.notifications.models import Notification
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Notification)
class NotificationAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "user", "text", "read_at"]
