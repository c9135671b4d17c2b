from django.contrib import admin

from crm.consents.models import Suppression
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Suppression)
class SuppressionAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "address_kind", "reason", "source"]
