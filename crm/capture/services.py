"""Defining forms."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction

from crm.capture.models import Form
from crm.capture.questions import clean_questions, default_questions
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign

CLEANERS: dict[str, values.Cleaner] = {
    "name": values.required_line,
    "fields": clean_questions,
    "button_label": values.required_line,
    "success_message": lambda value: values.required_line(value, 1000),
    "redirect_url": values.web_address,
    "double_opt_in": values.boolean,
    "is_active": values.boolean,
}


def _clean(given: Mapping[str, Any], required: list[str]) -> dict[str, Any]:
    cleaned = values.clean_fields(given, CLEANERS, required)
    return {"questions" if name == "fields" else name: value for name, value in cleaned.items()}


@transaction.atomic
def create_form(actor: Actor, given: Mapping[str, Any]) -> Form:
    actor.require(Role.ADMIN)
    form = Form.objects.create(**{"questions": default_questions()} | _clean(given, ["name"]))
    audit(actor, "form.created", name=form.name)
    return form


@transaction.atomic
def update_form(actor: Actor, form_id: UUID, given: Mapping[str, Any]) -> Form:
    actor.require(Role.ADMIN)
    form = Form.objects.select_for_update(no_key=True).get(pk=form_id)
    if changes := assign(form, _clean(given, [])):
        form.save()
        audit(actor, "form.changed", name=form.name, changed=list(changes))
    return form


@transaction.atomic
def delete_form(actor: Actor, form_id: UUID) -> None:
    """Its leads stay, with what they sent."""
    actor.require(Role.ADMIN)
    form = Form.objects.get(pk=form_id)
    form.delete()
    audit(actor, "form.deleted", name=form.name)
