from django.contrib import admin

from nukipa.core.operators.base import ReadOnlyAdmin
from nurture.sms.models import Receipt


@admin.register(Receipt)
class ReceiptAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "provider", "external_id", "is_delivered", "detail"]
