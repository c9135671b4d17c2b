from django.urls import path
from rest_framework.routers import SimpleRouter

from crm.sync import api

router = SimpleRouter(use_regex_path=False)
router.register("sync-runs", api.SyncRunViewSet)
router.register("sync-conflicts", api.SyncConflictViewSet)
router.register("sync-parked", api.SyncParkedViewSet)

urlpatterns = [*router.urls, path("sync-file/", api.SyncFileView.as_view())]
