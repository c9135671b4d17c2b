"""The side panel of one lead, and the edits made in it."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from crm.contacts import services, tags
from crm.contacts.models import UTM_FIELDS, Contact, Stage, Status
from crm.custom_fields.checking import definitions
from crm.custom_fields.models import CustomField, FieldType
from crm.timeline.stories import timeline_page
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.errors import invalid
from nukipa.core.prepared import with_id
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import without_field_names
from nukipa.core.web.responses import changed
from nukipa.core.wording import label

TEXT_FIELDS = {
    "first_name": "First name",
    "last_name": "Last name",
    "email": "Email",
    "phone": "Phone",
    "job_title": "Job title",
    "company_name": "Company",
}
ADDRESS_PARTS = {
    "street": "Street",
    "city": "City",
    "state": "State",
    "postal_code": "Postal code",
    "country": "Country",
}
FLAGS = {
    "do_not_contact": "Do not contact",
    "email_opted_out": "Opted out of email",
    "is_spam": "Spam",
    "is_test": "Test contact",
}
ORIGIN = {
    "source": "Came by",
    **{name: label(name.removeprefix("utm_")) for name in UTM_FIELDS},
    "referrer_url": "Referrer",
    "landing_url": "Landing page",
    "ip_country": "IP country",
}
MOVES = {"stage", "status", "owner_user_id", "timezone"}


@dataclass(frozen=True)
class ShownField:
    name: str
    label: str
    value: Any
    definition: CustomField | None = None

    @property
    def choices(self) -> list[tuple[str, str]]:
        """A stored value that is no longer an option is still shown."""
        choices = dict(self.definition.choices) if self.definition else {}
        return list(({"": "", self.value: self.value} | choices).items()) if choices else []

    @property
    def is_day(self) -> bool:
        is_date = self.definition is not None and self.definition.type == FieldType.DATE
        return is_date and bool(re.fullmatch(r"(\d{4}-\d\d-\d\d)?", self.value))

    @property
    def link(self) -> str:
        """Only web addresses become links: a lead may have typed `javascript:`."""
        if self.value and self.name in ("email", "phone"):
            return f"{'mailto' if self.name == 'email' else 'tel'}:{self.value}".replace("?", "%3F")
        return self.value if str(self.value).startswith(("https://", "http://")) else ""


def _shown(contact: Contact, labels: dict[str, str]) -> list[ShownField]:
    return [ShownField(name, text, getattr(contact, name) or "") for name, text in labels.items()]


def _keyed(name: str, stored: dict[str, Any], always: dict[str, str]) -> list[ShownField]:
    labels = always | {key: label(key) for key in sorted(stored) if key not in always}
    texts = {key: value if isinstance(value, str) else json.dumps(value) for key, value in stored.items()}
    return [ShownField(f"{name}.{key}", text, texts.get(key, "")) for key, text in labels.items()]


def _custom(contact: Contact) -> list[ShownField]:
    defined = {key: field.label for key, field in definitions().items()}
    return [
        replace(each, definition=definitions().get(each.name.removeprefix("custom.")))
        for each in _keyed("custom", contact.custom, defined)
    ]


def panel_context(request: MemberRequest, contact_id: UUID) -> dict[str, Any]:
    contact = with_id(Contact).get(contact_id)
    return {
        "contact": contact,
        "here": contact.get_absolute_url(),
        "stages": Stage.choices,
        "statuses": Status.choices,
        "main_fields": _shown(contact, TEXT_FIELDS),
        "custom_fields": _custom(contact),
        "more_fields": [
            *_shown(contact, {"timezone": "Time zone"}),
            *_keyed("address", contact.address, ADDRESS_PARTS),
            *_keyed("social_links", contact.social_links, {"linkedin": "LinkedIn", "website": "Website"}),
        ],
        "flags": _shown(contact, FLAGS),
        "origin": [
            each for each in _shown(contact, ORIGIN) + _keyed("external_ids", contact.external_ids, {}) if each.value
        ],
        "tag_suggestions": tags.suggestions,
        "timeline": timeline_page(contact.pk),
        "longest_note": services.LONGEST_NOTE,
    }


@member()
def panel(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    return render(request, "leads/_panel.html", panel_context(request, contact_id))


@member()
def older_activities(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    contact = Contact.objects.get(pk=contact_id)
    context = {"timeline": timeline_page(contact.pk, request.GET.get("cursor")), "here": contact.get_absolute_url()}
    return render(request, "leads/_stories.html", context)


@require_POST
@member(Role.REP)
def edit_field(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    name, typed = request.POST.get("field", ""), request.POST.get("value", "")
    if "key" in request.POST:
        name = f"custom.{values.clean_field('key', request.POST['key'], values.required_line)}"
    given = _as_fields(Contact.objects.get(pk=contact_id), name, typed)
    with without_field_names():
        services.update_contact(request.actor, contact_id, given | {"reason": request.POST.get("reason", "")})
    return changed(request)


def _as_fields(contact: Contact, name: str, typed: str) -> dict[str, Any]:
    group, _, key = name.partition(".")
    if name in TEXT_FIELDS or name in MOVES:
        return {name: typed}
    if name in FLAGS:
        return {name: bool(typed)}
    if group == "address":
        return {group: contact.address | {key: typed}}
    if group == "custom" and key in definitions():
        return {group: {key: typed}}
    if group in ("custom", "social_links"):
        return {group: {key: _like(getattr(contact, group).get(key), typed.strip())}}
    raise invalid("field", "This field cannot be edited here.")


def _like(stored: Any, typed: str) -> Any:
    """Editing a number or a flag as text keeps it a number or a flag, where the text still reads as one."""
    if typed and stored is not None and not isinstance(stored, str):
        try:
            return json.loads(typed)
        except (ValueError, RecursionError):
            pass
    return typed or None


@require_POST
@member(Role.REP)
def edit_tags(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    added = request.POST.get("add", "").split(",")
    services.change_tags(request.actor, contact_id, add=added, remove=request.POST.getlist("remove"))
    return changed(request)


@require_POST
@member(Role.REP)
def add_note(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    services.add_note(request.actor, contact_id, request.POST.get("text", ""))
    return changed(request)


@require_POST
@member(Role.REP)
def remove_address(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    services.remove_other_address(request.actor, contact_id, request.POST.get("address"))
    return changed(request)
