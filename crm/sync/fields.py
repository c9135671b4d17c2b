"""The fields that can be synced, each in one plain form, so that the two sides can be compared."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError

from crm.contacts.fields import CLEANERS
from crm.contacts.models import Contact
from crm.contacts.services import OPT_OUTS
from crm.custom_fields.checking import LONGEST_TEXT, definitions, typed
from crm.timeline.models import Activity
from nukipa.core import values

Values = dict[str, Any]

LABELS = {
    "email": "Email",
    "phone": "Phone",
    "first_name": "First name",
    "last_name": "Last name",
    "job_title": "Job title",
    "company_name": "Company",
    "stage": "Stage",
    "status": "Status",
    "source": "Source",
    "timezone": "Time zone",
    "utm_source": "UTM source",
    "utm_medium": "UTM medium",
    "utm_campaign": "UTM campaign",
    "email_opted_out": "Opted out of email",
    "do_not_contact": "Do not contact",
}
CUSTOM = "custom."
# What a contact has before anyone has said anything.
STARTING = {"stage": "lead", "status": "new"}


def labels() -> dict[str, str]:
    return LABELS | {CUSTOM + key: field.label or key for key, field in definitions().items()}


def is_field(name: str) -> bool:
    return name in LABELS or (name.startswith(CUSTOM) and len(CUSTOM) < len(name) <= 107)


def value_of(contact: Contact, name: str) -> Any:
    """A blank is None."""
    value = contact.custom.get(name.removeprefix(CUSTOM)) if name.startswith(CUSTOM) else getattr(contact, name)
    return None if value == "" else value


def read(given: Mapping[str, Any]) -> tuple[Values, set[str]]:
    """Their values as we would store them, and the names of those that we could not."""
    cleaned, unreadable = {}, set()
    for name, value in given.items():
        try:
            cleaned[name] = _clean(name, value)
        except ValidationError:
            cleaned[name] = values.storable(str(value))[:200]
            unreadable.add(name)
    return cleaned, unreadable


def _clean(name: str, value: Any) -> Any:
    if name in OPT_OUTS:
        return str(value).lower() in ("true", "1", "yes")
    if value is None or value == "":
        return None
    if not name.startswith(CUSTOM):
        return CLEANERS[name](value) or None
    if field := definitions().get(name.removeprefix(CUSTOM)):
        return typed(field, value)
    return value if isinstance(value, bool | int) else values.text(str(value), LONGEST_TEXT) or None


def for_contact(taken: Mapping[str, Any]) -> Values:
    """As the contact services take them."""
    custom = {name.removeprefix(CUSTOM): value for name, value in taken.items() if name.startswith(CUSTOM)}
    plain = {name: "" if value is None else value for name, value in taken.items() if name in LABELS}
    return plain | ({"custom": custom} if custom else {})


def changed_at(contact: Contact, name: str) -> datetime:
    """When this field last changed here. `updated_at` would count a change to any other."""
    column, _, key = name.partition(".")
    kind = f"{name}_change" if name in STARTING else "field_update"
    entries = Activity.objects.filter(contact=contact, kind=kind).order_by("-id").values_list("body", "created_at")
    for body, moment in entries[:500]:
        change = body.get("changed", {}).get(column)
        if name in STARTING or (change and (not key or key in (change["to"] or {}))):
            return moment
    return contact.created_at
