from django.urls import path

from crm.capture import public
from crm.capture import views as forms
from crm.companies import views as companies
from crm.consents import public as consent_pages
from crm.consents.views import record_consent
from crm.contacts import list_views, panel_views
from crm.exports import views as exports
from crm.imports import views as imports
from crm.tasks import views as tasks

urlpatterns = [
    path("leads/", list_views.lead_list, name="leads"),
    path("leads/rows/", list_views.lead_rows, name="lead-rows"),
    path("leads/new/", list_views.new_lead, name="lead-new"),
    path("leads/<uuid:contact_id>/", list_views.lead_list, name="lead"),
    path("leads/<uuid:contact_id>/panel/", panel_views.panel),
    path("leads/<uuid:contact_id>/activities/", panel_views.older_activities),
    path("leads/<uuid:contact_id>/field/", panel_views.edit_field),
    path("leads/<uuid:contact_id>/tags/", panel_views.edit_tags),
    path("leads/<uuid:contact_id>/notes/", panel_views.add_note),
    path("companies/", companies.company_list, name="companies"),
    path("companies/new/", companies.new_company, name="company-new"),
    path("companies/<uuid:company_id>/", companies.company_page, name="company"),
    path("companies/<uuid:company_id>/delete/", companies.delete_company, name="company-delete"),
    path("forms/", forms.form_list, name="forms"),
    path("forms/new/", forms.edit_form, name="form-new"),
    path("forms/<uuid:form_id>/", forms.form_page, name="form"),
    path("forms/<uuid:form_id>/edit/", forms.edit_form, name="form-edit"),
    path("forms/<uuid:form_id>/delete/", forms.delete_form, name="form-delete"),
    path("forms/held/<uuid:held_id>/release/", forms.release_held, name="held-release"),
    path("forms/held/<uuid:held_id>/discard/", forms.discard_held, name="held-discard"),
    path("imports/", imports.import_list, name="imports"),
    path("imports/upload/", imports.upload, name="import-upload"),
    path("imports/<uuid:import_id>/", imports.import_page, name="import"),
    path("imports/<uuid:import_id>/options/", imports.change_options),
    path("imports/<uuid:import_id>/start/", imports.start),
    path("imports/<uuid:import_id>/undo/", imports.undo),
    path("imports/<uuid:import_id>/discard/", imports.discard),
    path("imports/<uuid:import_id>/rejected/", imports.rejected_rows),
    path("exports/", exports.export_list, name="exports"),
    path("exports/new/", exports.new_export, name="export-new"),
    path("exports/<uuid:export_id>/download/", exports.download_export, name="export-download"),
    path("leads/<uuid:contact_id>/consents/", record_consent),
    path("tasks/", tasks.task_list, name="tasks"),
    path("tasks/add/", tasks.add, name="task-add"),
    path("tasks/<uuid:task_id>/", tasks.edit),
    path("tasks/<uuid:task_id>/tick/", tasks.tick),
    path("tasks/<uuid:task_id>/delete/", tasks.delete, name="task-delete"),
    path("u/<slug:token>/", consent_pages.unsubscribe),
    path("confirm/<slug:token>/", consent_pages.confirm),
    path("f/<slug:token>/", public.form_endpoint, name="form-submit"),
]
