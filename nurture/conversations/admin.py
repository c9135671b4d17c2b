from django.contrib import admin

from nukipa.core.operators.base import ReadOnlyAdmin
from nurture.conversations.models import CallEntry, Conversation, Timer


@admin.register(Conversation)
class ConversationAdmin(ReadOnlyAdmin):
    list_display = ["contact", "last_inbound_at", "awaiting_since", "hold_reason", "pivots"]


@admin.register(Timer)
class TimerAdmin(ReadOnlyAdmin):
    list_display = ["contact", "kind", "due_at", "executed_at", "cancelled_at"]


@admin.register(CallEntry)
class CallEntryAdmin(ReadOnlyAdmin):
    list_display = ["contact", "status", "priority", "reason", "outcome"]
