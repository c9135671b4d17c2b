from django.urls import include, path

from nukipa.core.approvals import views as approvals
from nukipa.core.audit.views import audit_log
from nukipa.core.connections import views as connections
from nukipa.core.connections import webhooks
from nukipa.core.jobs import views as jobs
from nukipa.core.keys import views as keys
from nukipa.core.notifications import views as notifications

urlpatterns = [
    path("", include("nukipa.core.accounts.urls")),
    path("", include("nukipa.core.workspaces.urls")),
    path("approvals/", approvals.approval_list, name="approvals"),
    path("approvals/<uuid:approval_id>/approve/", approvals.approve, name="approve"),
    path("approvals/<uuid:approval_id>/reject/", approvals.reject, name="reject"),
    path("hooks/<slug:token>/", webhooks.receive),
    path("jobs/<uuid:job_id>/cancel/", jobs.cancel, name="job-cancel"),
    path("notifications/", notifications.notification_list, name="notifications"),
    path("notifications/bell/", notifications.bell, name="notification-bell"),
    path("notifications/read/", notifications.mark_all_read, name="notifications-read"),
    path("notifications/<uuid:notification_id>/", notifications.follow, name="notification"),
    path("settings/audit/", audit_log, name="audit"),
    path("settings/connections/", connections.connection_list, name="connections"),
    path("settings/connections/<slug:name>/", connections.edit, name="connection"),
    path("settings/connections/<slug:name>/test/", connections.test, name="connection-test"),
    path("settings/connections/<slug:name>/remove/", connections.remove, name="connection-remove"),
    path("settings/keys/", keys.key_list, name="keys"),
    path("settings/keys/<uuid:key_id>/revoke/", keys.revoke, name="key-revoke"),
]
