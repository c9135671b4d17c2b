from django.urls import path

from classify.enrichment import api

urlpatterns = [
    path("contacts/<uuid:pk>/enrich/", api.EnrichView.as_view()),
    path("contacts/<uuid:pk>/enrichment/", api.ProfileView.as_view()),
    path("enrichment/bulk/", api.BulkView.as_view()),
    path("enrichment/settings/", api.SettingsView.as_view()),
    path("enrichment/spend/", api.SpendView.as_view()),
    path("enrichment/usage/", api.UsageView.as_view()),
]
