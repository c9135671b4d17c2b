from django.contrib import admin

from crm.consents.models import Consent, OptInRequest, Suppression
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Suppression)
class SuppressionAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "address_kind", "reason", "source"]


@admin.register(Consent)
class ConsentAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "contact", "consent_type", "granted", "source"]


@admin.register(OptInRequest)
class OptInRequestAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "contact", "confirmed_at"]
