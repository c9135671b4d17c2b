from django.urls import path

from nukipa.overview import views

urlpatterns = [
    path("", views.today_page, name="home"),
    path("settings/checklist/hide/", views.hide_checklist, name="checklist-hide"),
    path("reports/", views.report_page, name="reports"),
    path("find/", views.pick, name="pick"),
]
