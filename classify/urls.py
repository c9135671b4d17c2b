from django.urls import path

from classify.llm import views as llm
from classify.scoring import views as scoring

urlpatterns = [
    path("leads/<uuid:contact_id>/classify/", llm.classify),
    path("leads/<uuid:contact_id>/score/", scoring.override),
    path("settings/context/", llm.document_list, name="documents"),
    path("settings/context/new/", llm.edit_document, name="document-new"),
    path("settings/context/<uuid:document_id>/", llm.edit_document, name="document"),
    path("settings/context/<uuid:document_id>/delete/", llm.delete_document, name="document-delete"),
    path("settings/scoring/", scoring.edit_policy, name="scoring"),
    path("settings/scoring/defaults/", scoring.restore_defaults, name="scoring-defaults"),
    path("settings/scoring/recalculate/", scoring.recalculate, name="scoring-recalculate"),
]
