from django.urls import path

from nukipa.core.webhooks import views

urlpatterns = [
    path("settings/webhooks/", views.endpoint_list, name="webhooks"),
    path("settings/webhooks/new/", views.edit, name="webhook-new"),
    path("settings/webhooks/<uuid:endpoint_id>/", views.endpoint_page, name="webhook"),
    path("settings/webhooks/<uuid:endpoint_id>/edit/", views.edit, name="webhook-edit"),
    path("settings/webhooks/<uuid:endpoint_id>/test/", views.ping, name="webhook-test"),
    path("settings/webhooks/<uuid:endpoint_id>/rotate/", views.rotate, name="webhook-rotate"),
    path("settings/webhooks/<uuid:endpoint_id>/resend/", views.resend_failed, name="webhook-resend-failed"),
    path("settings/webhooks/<uuid:endpoint_id>/delete/", views.delete, name="webhook-delete"),
    path("settings/webhooks/deliveries/<uuid:delivery_id>/", views.delivery_page, name="webhook-delivery"),
    path("settings/webhooks/deliveries/<uuid:delivery_id>/resend/", views.resend, name="webhook-resend"),
]
