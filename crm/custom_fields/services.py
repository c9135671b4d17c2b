from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from crm.custom_fields.models import CustomField, FieldType
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict, invalid
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.tenancy.scope import forget, lock_name
from nukipa.core.wording import label

MOST_FIELDS = 200


def _key(value: Any) -> str:
    key = values.required_line(value, 100)
    if set(key) & set(".{}|"):
        raise ValidationError("Must not contain . { } or |, which filters and merge fields use.")
    return key


CLEANERS: dict[str, values.Cleaner] = {
    "key": _key,
    "label": partial(values.line, longest=100),
    "type": partial(values.choice, allowed=FieldType.values),
    "options": values.list_of(values.required_line, most=300),
}


def _clean(given: Mapping[str, Any], required: list[str]) -> dict[str, Any]:
    also_called = {"options": given["choices"]} if "choices" in given else {}
    return values.clean_fields({**also_called, **given}, CLEANERS, required)


@transaction.atomic
def create_field(actor: Actor, given: Mapping[str, Any]) -> CustomField:
    actor.require(Role.ADMIN)
    field = CustomField(**_clean(given, ["key", "type"]))
    lock_name("custom fields")
    if existing := CustomField.objects.filter(key=field.key).first():
        raise Conflict(f"A field with the key {field.key} exists already.", field="key", id=existing.pk)
    if CustomField.objects.count() >= MOST_FIELDS:
        raise invalid("key", f"A workspace can define at most {MOST_FIELDS} fields.")
    return _save(actor, field, "custom_field.created")


@transaction.atomic
def update_field(actor: Actor, field_id: UUID, given: Mapping[str, Any]) -> CustomField:
    actor.require(Role.ADMIN)
    field = CustomField.objects.select_for_update().get(pk=field_id)
    if fixed := assign(field, _clean(given, [])).keys() & {"key", "type"}:
        raise invalid(min(fixed), "Cannot be changed, since leads hold values for it. Define a new field instead.")
    return _save(actor, field, "custom_field.changed")


def _save(actor: Actor, field: CustomField, action: str) -> CustomField:
    if field.type == FieldType.CHOICE and not field.options:
        raise invalid("options", "A choice needs options.")
    field.options = field.options if field.type == FieldType.CHOICE else []
    field.label = field.label or label(field.key)[:100]
    field.save()
    _tell(actor, field, action)
    return field


@transaction.atomic
def delete_field(actor: Actor, field_id: UUID) -> None:
    """Leads keep their values, as untyped ones."""
    actor.require(Role.ADMIN)
    field = CustomField.objects.get(pk=field_id)
    field.delete()
    _tell(actor, field, "custom_field.deleted")


def _tell(actor: Actor, field: CustomField, action: str) -> None:
    audit(actor, action, key=field.key, type=field.type)
    forget("custom fields")
    announce(EVERYTHING)
