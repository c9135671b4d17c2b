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
from nukipa.core.ids import parse_id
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


class DayField(forms.DateField):
    def __init__(self) -> None:
        super().__init__(required=False, widget=forms.DateInput({"type": "date"}, format="%Y-%m-%d"))


class LinesField(forms.CharField):
    """A list, typed one entry to a line."""

    def __init__(self, label: str, help_text: str) -> None:
        super().__init__(label=label, help_text=help_text, required=False, widget=forms.Textarea({"rows": 3}))

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [line for line in super().clean(value).splitlines() if line.strip()]


class Picker(forms.Widget):
    template_name = "forms/picker.html"

    def __init__(self, model: Any, kind: str) -> None:
        super().__init__()
        self._model, self._kind = model, kind

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        context["widget"] |= {"kind": self._kind, "shown": self._model.objects.filter(pk=parse_id(value)).first() or ""}
        return context


class PickerField(forms.CharField):
    """The id of one row among too many for a menu, found by typing."""

    def __init__(self, model: Any, kind: str, label: str | None = None) -> None:
        super().__init__(label=label, required=False, widget=Picker(model, kind))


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
