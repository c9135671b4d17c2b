"""Gives a value its field's type, or refuses it."""

import re
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError

from crm.custom_fields.models import CustomField, FieldType
from nukipa.core import values
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import once_per_scope

LONGEST_TEXT = 4000
# Beyond this, browsers and spreadsheets lose digits.
LARGEST_NUMBER = 1e15

_all_fields = prepared(lambda: CustomField.objects.order_by("id"))


def definitions() -> dict[str, CustomField]:
    return once_per_scope("custom fields", lambda: {each.key: each for each in _all_fields()})


def typed(field: CustomField, value: Any) -> Any:
    """Text is read as forms and queries spell the type. A blank gives None."""
    value = value.strip() if isinstance(value, str) else value
    if value is None or value == "":
        return None
    match field.type:
        case FieldType.NUMBER:
            return number(value)
        case FieldType.BOOLEAN:
            return values.flag(value)
        case FieldType.DATE:
            return str(values.day(value))
        case FieldType.CHOICE:
            spelled = {values.fold(option): option for option in field.options}
            return spelled.get(values.fold(_text(value))) or values.choice(value, field.options)
    return _text(value)


def _text(value: Any) -> str:
    return values.text(str(value) if type(value) in (int, float) else value, LONGEST_TEXT)


def number(value: Any) -> float:
    if isinstance(value, str) and re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", value.strip()):
        value = float(value)
    if type(value) not in (int, float) or not abs(value) < LARGEST_NUMBER:
        raise ValidationError("Must be a number, with at most 15 digits before the point.")
    return int(value) if value == int(value) else value


def checked(given: Mapping[str, Any], stored: Mapping[str, Any]) -> dict[str, Any]:
    """A value that is stored already may stay, since it can be older than its definition."""
    cleaned, faults = dict(given), []
    for key, value in given.items():
        if key in definitions() and not (key in stored and repr(stored[key]) == repr(value)):
            try:
                cleaned[key] = typed(definitions()[key], value)
            except ValidationError as error:
                faults.append(f"{key}: {error.messages[0]}")
    if faults:
        raise ValidationError({"custom": faults})
    return cleaned
