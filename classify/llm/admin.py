from typing import Any

from django.contrib import admin

from classify.llm import documents
from classify.llm.models import Classification, ContextDocument, TokenUsage
from nukipa.core.actors import Actor
from nukipa.core.operators.base import ReadOnlyAdmin, ServiceAdmin


@admin.register(ContextDocument)
class ContextDocumentAdmin(ServiceAdmin):
    list_display = ["__str__", "kind", "campaign"]
    editable = list(documents.CLEANERS)

    def create(self, actor: Actor, given: dict[str, Any]) -> ContextDocument:
        return documents.create_document(actor, given)

    def update(self, actor: Actor, obj: ContextDocument, given: dict[str, Any]) -> ContextDocument:
        return documents.update_document(actor, obj.pk, given)

    def delete(self, actor: Actor, obj: ContextDocument) -> None:
        documents.delete_document(actor, obj.pk)


@admin.register(Classification)
class ClassificationAdmin(ReadOnlyAdmin):
    list_display = ["created_at", "contact", "score_fit", "score_intent", "is_spam", "model"]


admin.site.register(TokenUsage, ReadOnlyAdmin)
