from django.contrib import admin

from nukipa.core.approvals.models import Approval
from nukipa.core.operators.base import ReadOnlyAdmin


@admin.register(Approval)
class ApprovalAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "summary", "count", "decision"]
