"""Helps views to show a service's refusal where the person is looking."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from django.http import HttpRequest, QueryDict

from nukipa.core import values
from nukipa.core.errors import Conflict, Forbidden
from nukipa.core.workspaces.members import working_members


class Renderer(TemplatesSetting):
    form_template_name = "forms/form.html"
    field_template_name = "forms/field.html"


class WebAddressField(forms.CharField):
    def clean(self, value: Any) -> str:
        return values.web_address(super().clean(value))


class LocalTimeField(forms.DateTimeField):
    def __init__(self, label: str) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
        super().__init__(label=label, required=False, widget=widget)


class MemberField(forms.ChoiceField):
    def __init__(self, label: str) -> None:
        super().__init__(label=label, required=False, choices=self._choices)

    @staticmethod
    def _choices() -> list[tuple[str, str]]:
        return [("", "Nobody"), *((str(each.user_id), str(each)) for each in working_members())]


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def filled_rows(formset: forms.BaseFormSet) -> list[dict[str, Any]]:
    """The rows of a valid formset that are neither blank nor removed, in the order shown."""
    rows = [row.cleaned_data for row in formset if row.cleaned_data and not row.cleaned_data.get("DELETE")]
    return sorted(rows, key=lambda row: row.get("ORDER") or len(formset) + 1)


@contextmanager
def shown_on(*candidates: forms.BaseForm) -> Iterator[None]:
    """Ends the block at a refusal, and puts it on the form that has the field."""

    def show(name: str | None, message: str) -> None:
        field = (name or "").rpartition(".")[2]
        form = next((form for form in candidates if field in form.fields), None)
        if form:
            form.add_error(field, message)
        else:
            candidates[0].add_error(None, message)

    try:
        yield
    except Conflict as error:
        show(error.field, error.message)
    except ValidationError as error:
        by_field = error.message_dict if hasattr(error, "error_dict") else {"": error.messages}
        for name, texts in by_field.items():
            show(name, " ".join(texts))


@contextmanager
def shown_as_message(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        messages.error(request, values.describe(error))
    except (Conflict, Forbidden) as error:
        messages.error(request, str(error))


@contextmanager
def without_field_names() -> Iterator[None]:
    """For a form of one field, beside which its error is shown."""
    try:
        yield
    except ValidationError as error:
        raise ValidationError(error.messages) from None
