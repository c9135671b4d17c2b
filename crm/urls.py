from django.urls import path

from crm.capture import public
from crm.capture import views as forms
from crm.companies import views as companies
from crm.consents import public as consent_pages
from crm.consents.views import record_consent
from crm.contacts import panel_views
from crm.contacts.new_lead_view import new_lead
from crm.custom_fields import views as custom_fields
from crm.deals import views as deals
from crm.duplicates import views as duplicates
from crm.exports import views as exports
from crm.imports import views as imports
from crm.lists import views as lists
from crm.routing import views as routing
from crm.tasks import views as tasks

urlpatterns = [
    path("leads/", lists.lead_list, name="leads"),
    path("leads/rows/", lists.lead_rows, name="lead-rows"),
    path("leads/new/", new_lead, name="lead-new"),
    path("leads/<uuid:contact_id>/", lists.lead_list, name="lead"),
    path("leads/<uuid:contact_id>/panel/", panel_views.panel),
    path("leads/<uuid:contact_id>/activities/", panel_views.older_activities),
    path("leads/<uuid:contact_id>/field/", panel_views.edit_field),
    path("leads/<uuid:contact_id>/tags/", panel_views.edit_tags),
    path("leads/<uuid:contact_id>/notes/", panel_views.add_note),
    path("leads/<uuid:contact_id>/remove-address/", panel_views.remove_address),
    path("leads/<uuid:contact_id>/merge/", duplicates.merge_page),
    path("leads/columns/", lists.choose_columns, name="lead-columns"),
    path("leads/bulk/", lists.act_on_many, name="bulk"),
    path("leads/bulk/jobs/", lists.bulk_jobs, name="bulk-jobs"),
    path("views/", lists.save_view, name="view-save"),
    path("views/<uuid:view_id>/", lists.save_view),
    path("views/<uuid:view_id>/delete/", lists.delete_view, name="view-delete"),
    path("duplicates/", duplicates.suggestion_list, name="duplicates"),
    path("duplicates/search/", duplicates.search, name="duplicates-search"),
    path("duplicates/<uuid:suggestion_id>/dismiss/", duplicates.dismiss),
    path("deals/", deals.board, name="deals"),
    path("deals/new/", deals.new_deal, name="deal-new"),
    path("deals/<uuid:deal_id>/", deals.deal_page),
    path("deals/<uuid:deal_id>/move/", deals.move),
    path("deals/<uuid:deal_id>/delete/", deals.delete, name="deal-delete"),
    path("settings/pipeline/", deals.stage_settings, name="pipeline"),
    path("settings/fields/", custom_fields.field_settings, name="custom-fields"),
    path("settings/fields/<uuid:field_id>/", custom_fields.field_settings, name="custom-field"),
    path("settings/fields/<uuid:field_id>/delete/", custom_fields.delete, name="custom-field-delete"),
    path("settings/routing/", routing.routing_settings, name="routing"),
    path("settings/routing/new/", routing.edit_rule, name="rule-new"),
    path("settings/routing/<uuid:rule_id>/", routing.edit_rule, name="rule"),
    path("settings/routing/<uuid:rule_id>/delete/", routing.delete_rule, name="rule-delete"),
    path("settings/members/<uuid:user_id>/away/", routing.set_away),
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
