"""Merge fields: `{{ first_name }}`, or with a fallback `{{ first_name | there }}`. They only look values up."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from django.core.exceptions import ValidationError

from crm.contacts.models import Contact
from nukipa.core.wording import shown
from nukipa.core.workspaces.members import all_members
from nukipa.core.workspaces.models import current_workspace

FIELD = re.compile(r"\{\{([^{}]{0,300})\}\}")
ALIASES = {"company": "company_name", "company.name": "company_name", "name": "full_name"}


def _column(name: str) -> Callable[[Contact], object]:
    return lambda contact: getattr(contact, name)


FIELDS: dict[str, Callable[[Contact], object]] = {
    **{
        name: _column(name)
        for name in ("first_name", "last_name", "full_name", "email", "phone", "job_title", "company_name")
    },
    "city": lambda contact: contact.address.get("city"),
    "owner_name": lambda contact: contact.owner_user_id and all_members()[contact.owner_user_id].user.name,
    "workspace_name": lambda contact: current_workspace().name,
}


@dataclass(frozen=True)
class Rendered:
    text: str
    missing: list[str]


def _parse(inside: str) -> tuple[str, str | None]:
    """Also reads the `contact.first_name|default:"there"` that people bring from other tools."""
    name, has_fallback, fallback = inside.partition("|")
    name = name.strip().removeprefix("contact.")
    fallback = re.sub(r"^(default|fallback) *:", "", fallback.strip()).strip()
    if len(fallback) > 1 and fallback[0] == fallback[-1] and fallback[0] in "\"'":
        fallback = fallback[1:-1]
    return ALIASES.get(name, name), fallback if has_fallback else None


def names_in(template: str) -> list[str]:
    return [_parse(inside)[0] for inside in FIELD.findall(template)]


def check_template(template: str) -> str:
    for name in names_in(template):
        if name not in FIELDS and not re.fullmatch(r"custom\..+", name):
            raise ValidationError(f"“{name}” is not a merge field. Use {', '.join(FIELDS)} or custom.KEY.")
    if re.search(r"\{\{|\}\}", FIELD.sub("", template)):
        raise ValidationError("A merge field is not closed. Write it as {{ first_name }}.")
    return template


def render(template: str, contact: Contact) -> Rendered:
    """One pass, so braces inside a lead's own text stay as they are."""
    missing = []

    def fill(match: re.Match[str]) -> str:
        name, fallback = _parse(match[1])
        value = FIELDS[name](contact) if name in FIELDS else contact.custom.get(name.removeprefix("custom."))
        if value not in (None, "", [], {}):
            return shown(value)
        if fallback is None:
            missing.append(name)
        return match[0] if fallback is None else fallback

    return Rendered(FIELD.sub(fill, template), missing)
