from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from classify.llm import documents, services
from classify.llm.access import ai_access
from classify.llm.models import ContextDocument, DocumentKind
from nukipa.core.actors import Role
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on
from nukipa.core.web.responses import changed


class DocumentForm(forms.Form):
    kind = forms.ChoiceField(choices=DocumentKind.choices, initial=DocumentKind.ICP)
    title = forms.CharField(max_length=200, required=False)
    body = forms.CharField(
        label="Text", widget=forms.Textarea({"rows": 12}), help_text="Plain words, as you would brief a new colleague."
    )
    campaign = forms.CharField(max_length=200, required=False, help_text="Optional: the campaign that it is for.")


@member(Role.ADMIN)
def document_list(request: MemberRequest) -> HttpResponse:
    stored = documents.all_documents()
    context = {
        "documents": stored,
        "can_judge_fit": documents.describes_customers(stored),
        "has_key": bool(ai_access()),
    }
    return render(request, "settings/documents.html", context)


@member(Role.ADMIN)
def edit_document(request: MemberRequest, document_id: UUID | None = None) -> HttpResponse:
    stored = ContextDocument.objects.get(pk=document_id) if document_id else None
    form = DocumentForm(posted(request), initial=forms.model_to_dict(stored) if stored else None)
    if form.is_valid():
        with shown_on(form):
            if stored:
                documents.update_document(request.actor, stored.pk, form.cleaned_data)
            else:
                documents.create_document(request.actor, form.cleaned_data)
            messages.success(request, "The document is saved.")
            return redirect("documents")
    return render(request, "settings/document.html", {"form": form, "document": stored})


@require_POST
@member(Role.ADMIN)
def delete_document(request: MemberRequest, document_id: UUID) -> HttpResponse:
    documents.delete_document(request.actor, document_id)
    messages.success(request, "The document is deleted.")
    return redirect("documents")


@require_POST
@member(Role.REP)
def classify(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    services.request_classification(request.actor, contact_id)
    return changed(request)
