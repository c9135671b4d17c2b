"""The choices that come with a file."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError

from crm.consents.models import ConsentType
from crm.contacts import fields
from crm.imports.reading import TARGETS, ReadOptions
from nukipa.core import values
from nukipa.core.workspaces.models import current_workspace
from nukipa.core.workspaces.services import region


@dataclass(frozen=True)
class Options:
    region: str
    encoding: str = ""
    date_order: str = ""
    sheet: str = ""
    mapping: dict[str, str] = field(default_factory=dict)
    clear_blanks: bool = False
    tags: list[str] = field(default_factory=list)
    classify: bool = False
    enroll: bool = False
    consents: list[str] = field(default_factory=list)
    consent_wording: str = ""

    @property
    def for_reading(self) -> ReadOptions:
        return ReadOptions(self.region, self.encoding, self.date_order, self.sheet, self.mapping)


def _mapping(value: Any) -> dict[str, str]:
    try:
        given = values.json_object(json.loads(value or "{}") if isinstance(value, str) else value)
    except (ValueError, RecursionError):
        raise ValidationError("Must be a JSON object from column numbers, starting at 0, to fields.") from None
    return {column: values.choice(target, list(TARGETS)) for column, target in given.items()}


CLEANERS: dict[str, values.Cleaner] = {
    "region": lambda value: region(value or current_workspace().default_region),
    "encoding": values.line,
    "date_order": lambda value: values.choice(value, ["dmy", "mdy"]) if value else "",
    "sheet": values.line,
    "mapping": _mapping,
    "clear_blanks": values.flag,
    "tags": lambda value: fields.tags(value.split(",") if isinstance(value, str) else value),
    "classify": values.flag,
    "enroll": values.flag,
    "consents": lambda value: values.list_of(lambda name: values.choice(name, ConsentType.values))(
        value.split(",") if value and isinstance(value, str) else value
    ),
    "consent_wording": lambda value: values.text(value, 4000),
}


def clean_options(given: Mapping[str, Any]) -> Options:
    """Takes JSON, and the texts of a form or a query."""
    return Options(**values.clean_fields({"region": "", **given}, CLEANERS))
