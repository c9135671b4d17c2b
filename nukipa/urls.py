from django.contrib import admin
from django.urls import include, path, re_path

from nukipa.core.api.docs import DocsView, SchemaView
from nukipa.runtime import health

urlpatterns = [
    path("api/v1/", include("nukipa.api_urls")),
    path("api/schema/", SchemaView.as_view(), name="schema"),
    path("api/docs/", DocsView.as_view(), name="api-docs"),
    path("", include("nukipa.overview.urls")),
    path("", include("nukipa.status.urls")),
    path("", include("crm.urls")),
    path("", include("classify.urls")),
    path("", include("nurture.urls")),
    path("", include("nukipa.core.urls")),
    path("", include("classify.enrichment.urls")),
    path("", include("crm.sync.urls")),
    path("", include("crm.privacy.urls")),
    path("", include("nukipa.core.webhooks.urls")),
    path("", include("agents.urls")),
    path("admin/", admin.site.urls),
    re_path("^healthz/?$", health.alive),
    re_path("^readyz/?$", health.ready),
]

handler400 = "nukipa.core.web.errors.bad_request"
handler403 = "nukipa.core.web.errors.forbidden"
handler404 = "nukipa.core.web.errors.not_found"
handler500 = "nukipa.core.web.errors.server_error"
