from django.urls import path

from crm.privacy import views

urlpatterns = [
    path("settings/privacy/", views.privacy_page, name="privacy"),
    path("settings/retention/<uuid:policy_id>/", views.policy_page, name="retention"),
    path("settings/retention/<uuid:policy_id>/confirm/", views.confirm_policy, name="retention-confirm"),
    path("leads/<uuid:contact_id>/privacy/", views.new_request),
    path("privacy/<uuid:request_id>/", views.request_page),
    path("your-data/<slug:token>/", views.download_data),
]
