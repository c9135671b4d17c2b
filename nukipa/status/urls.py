from django.urls import path

from nukipa.status import views

urlpatterns = [
    path("settings/status/", views.status, name="status"),
    path("settings/status/release-sends/", views.release_sends, name="release-sends"),
    path("settings/status/jobs/<uuid:job_id>/retry/", views.retry, name="job-retry"),
]
