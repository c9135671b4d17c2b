from django.urls import path

from crm.sync import setup_views, views

urlpatterns = [
    path("settings/sync/", views.health, name="sync"),
    path("settings/sync/conflicts/", views.conflicts, name="sync-conflicts"),
    path("settings/sync/conflicts/<uuid:conflict_id>/", views.resolve, name="sync-resolve"),
    path("settings/sync/parked/", views.parked, name="sync-parked"),
    path("settings/sync/parked/<uuid:link_id>/", views.retry, name="sync-retry"),
    path("settings/sync/file/", views.file_out, name="sync-file"),
    path("settings/sync/oauth/", setup_views.signed_in, name="sync-signed-in"),
    path("settings/connections/<slug:name>/sync/", views.sync_now, name="sync-now"),
    path("settings/connections/<slug:name>/fields/", setup_views.field_map, name="sync-fields"),
    path("settings/connections/<slug:name>/sign-in/", setup_views.sign_in, name="sync-sign-in"),
]
