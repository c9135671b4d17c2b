"""What a lead did elsewhere, as reported by the workspace's own systems."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from django.db import transaction

from crm.contacts import fields as contact_fields
from crm.contacts import identity, services
from crm.contacts.models import UTM_FIELDS, Contact
from crm.contacts.names import split_name
from crm.timeline.models import Activity
from crm.timeline.services import Entry, already_recorded, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role

SIGNUP = "user.signup"
PAGE_VIEW = re.compile(r"(page|pricing)\w*?[._ -]?(view|visit)(ed)?|viewed[._ -]\w*(page|pricing)", re.IGNORECASE)
SIGNUP_FIELDS = ("first_name", "last_name", "job_title", "company_name", *UTM_FIELDS, "referrer_url", "landing_url")

CLEANERS: dict[str, values.Cleaner] = {
    "email": values.email,
    "phone": contact_fields.phone,
    "name": partial(values.required_line, longest=100),
    "properties": values.json_object,
    "dedupe_key": partial(values.line, longest=255),
}


def kind_of(name: str) -> str:
    if name.lower() == SIGNUP:
        return SIGNUP
    return "page_view" if PAGE_VIEW.fullmatch(name) else "event"


@transaction.atomic
def record_behaviour(actor: Actor, given: Mapping[str, Any]) -> tuple[Activity, bool]:
    """Returns the activity, and False if its dedupe key had been seen."""
    actor.require(Role.REP)
    event = values.clean_fields(given, CLEANERS, required=["name"])
    # Prefixed, so that a client's key cannot shadow one of ours.
    dedupe_key = f"event:{event['dedupe_key']}" if event.get("dedupe_key") else None
    if earlier := already_recorded(dedupe_key):
        return earlier, False
    kind, properties = kind_of(event["name"]), event.get("properties", {})
    described = services.prepare(actor, _signup_fields(properties)) if kind == SIGNUP else {}
    email, phone = event.get("email"), event.get("phone")
    contact = identity.find_and_lock(email, phone)
    if kind == SIGNUP:
        fields = {**described, "email": email, "phone": phone}
        if contact:
            services.change(actor, contact, {k: v for k, v in fields.items() if v and not getattr(contact, k)})
        contact = contact or services.insert(actor, {**fields, "source": "signup"})
    if contact is None:
        raise Contact.DoesNotExist(f"No contact has this email or phone. Only {SIGNUP} creates one.")
    body = {"name": event["name"], "properties": properties}
    return record(actor, [Entry(contact, kind, body, dedupe_key)])[0], True


def _signup_fields(properties: Mapping[str, Any]) -> dict[str, str]:
    """Properties are free-form, so only those that fit are taken. The timeline keeps them all."""
    texts = {name: value for name, value in properties.items() if isinstance(value, str) and len(value) <= 200}
    first_name, last_name = split_name(texts["name"]) if texts.get("name", "").strip() else ("", "")
    found = {"first_name": first_name, "last_name": last_name, "company_name": texts.get("company", "")} | texts
    return {name: found[name] for name in SIGNUP_FIELDS if found.get(name)}
