from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST

from crm.custom_fields import services
from crm.custom_fields.checking import definitions
from crm.custom_fields.models import CustomField, FieldType
from nukipa.core.actors import Role
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import LinesField, posted, shown_on


class FieldForm(forms.Form):
    label = forms.CharField(label="Name", max_length=100)
    type = forms.ChoiceField(choices=FieldType.choices)
    options = LinesField("Options", "For a choice: one to a line.")
    key = forms.CharField(
        required=False, max_length=100, help_text="For the API and merge fields. Left empty, it is made from the name."
    )


@member(Role.ADMIN)
def field_settings(request: MemberRequest, field_id: UUID | None = None) -> HttpResponse:
    field = CustomField.objects.get(pk=field_id) if field_id else None
    form = FieldForm(posted(request), initial=vars(field) if field else None)
    for name in ("key", "type"):
        form.fields[name].disabled = field is not None
    if form.is_valid():
        with shown_on(form):
            given = form.cleaned_data
            if field:
                services.update_field(request.actor, field.pk, given)
            else:
                key = given["key"] or slugify(given["label"], allow_unicode=True).replace("-", "_")
                services.create_field(request.actor, given | {"key": key})
            messages.success(request, "The field is saved.")
            return redirect("custom-fields")
    return render(request, "settings/fields.html", {"form": form, "edited": field, "fields": definitions().values()})


@require_POST
@member(Role.ADMIN)
def delete(request: MemberRequest, field_id: UUID) -> HttpResponse:
    services.delete_field(request.actor, field_id)
    return redirect("custom-fields")
