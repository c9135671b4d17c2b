from django.urls import path

from classify.enrichment import views

urlpatterns = [
    path("leads/<uuid:contact_id>/enrich/", views.enrich),
    path("settings/enrichment/", views.enrichment_settings, name="enrichment"),
    path("settings/enrichment/backlog/", views.enrich_backlog, name="enrichment-backlog"),
]
