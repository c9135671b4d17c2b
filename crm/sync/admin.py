from django.contrib import admin

from crm.sync.models import SyncConflict, SyncLink, SyncNotice, SyncRun, SyncState
from nukipa.core.operators.base import ReadOnlyAdmin

admin.site.register([SyncState, SyncNotice], ReadOnlyAdmin)


@admin.register(SyncLink)
class SyncLinkAdmin(ReadOnlyAdmin):
    list_display = ["provider", "remote_id", "contact", "state", "problem"]
    list_filter = ["state"]
    list_select_related = ["contact"]


@admin.register(SyncConflict)
class SyncConflictAdmin(ReadOnlyAdmin):
    list_display = ["link", "field", "ours", "theirs"]


@admin.register(SyncRun)
class SyncRunAdmin(ReadOnlyAdmin):
    list_display = ["connection", "mode", "created_at", "summary", "error"]
