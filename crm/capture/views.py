"""Forms as the team sees them."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from crm.capture import questions, services, submissions
from crm.capture.models import Form
from crm.capture.snippet import snippet_for
from crm.custom_fields.checking import definitions
from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import filled_rows, posted, shown_on
from nukipa.core.web.responses import changed


class SettingsForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="Visitors see it as the heading.")
    button_label = forms.CharField(max_length=200)
    success_message = forms.CharField(label="Thank-you message", max_length=1000)
    redirect_url = forms.CharField(
        label="Thank-you page", required=False, help_text="Optional. Visitors go there in place of the message."
    )
    double_opt_in = forms.BooleanField(
        label="Have everyone confirm their consent by email",
        required=False,
        help_text="People you already know always confirm.",
    )
    is_active = forms.BooleanField(label="Accept submissions", required=False)


class QuestionForm(forms.Form):
    label = forms.CharField(max_length=500)
    key = forms.CharField(required=False, widget=forms.TextInput({"list": "standard-keys"}))
    type = forms.ChoiceField(choices=questions.TYPES, initial="text")
    options = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "For a choice: A; B; C"}))
    required = forms.BooleanField(required=False)


QuestionFormSet = forms.formset_factory(QuestionForm, extra=0, can_delete=True, can_order=True, max_num=200)


def _question(row: dict[str, Any]) -> dict[str, Any]:
    options = [option for option in map(str.strip, row["options"].split(";")) if option]
    return row | {"key": row["key"] or slugify(row["label"]).replace("-", "_")[:50], "options": options}


@member()
def form_list(request: MemberRequest) -> HttpResponse:
    return render(request, "capture/list.html", {"forms": Form.objects.order_by("name")})


@member()
def form_page(request: MemberRequest, form_id: UUID) -> HttpResponse:
    form = Form.objects.get(pk=form_id)
    held = page_of(form.held.all(), cursor=request.GET.get("cursor"))
    return render(request, "capture/form.html", {"form": form, "snippet": snippet_for(form), "page": held})


@member(Role.ADMIN)
def edit_form(request: MemberRequest, form_id: UUID | None = None) -> HttpResponse:
    stored = Form.objects.get(pk=form_id) if form_id else Form(questions=questions.default_questions())
    settings = SettingsForm(posted(request), initial=forms.model_to_dict(stored))
    initial = [question | {"options": "; ".join(question["options"])} for question in stored.questions]
    rows = QuestionFormSet(posted(request), initial=initial)
    if settings.is_valid() and rows.is_valid():
        with shown_on(settings):
            given = settings.cleaned_data | {"fields": [_question(row) for row in filled_rows(rows)]}
            if form_id:
                services.update_form(request.actor, form_id, given)
            else:
                form_id = services.create_form(request.actor, given).pk
            messages.success(request, "The form is saved.")
            return redirect("form", form_id)
    context: dict[str, Any] = {
        "settings": settings,
        "rows": rows,
        "form_id": form_id,
        "standard_keys": questions.STANDARD,
    }
    context["custom_keys"] = list(definitions())
    return render(request, "capture/edit.html", context)


@require_POST
@member(Role.ADMIN)
def delete_form(request: MemberRequest, form_id: UUID) -> HttpResponse:
    services.delete_form(request.actor, form_id)
    messages.success(request, "The form is deleted. Its leads stay.")
    return redirect("forms")


@require_POST
@member(Role.REP)
def release_held(request: MemberRequest, held_id: UUID) -> HttpResponse:
    return redirect("lead", submissions.release(request.actor, held_id).contact_id)


@require_POST
@member(Role.REP)
def discard_held(request: MemberRequest, held_id: UUID) -> HttpResponse:
    submissions.discard(request.actor, held_id)
    return changed(request)
