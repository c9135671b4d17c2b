"""Turns cleaned fields into a change of one contact, with the timeline entries and events that tell of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone

from crm.companies.services import company_named
from crm.contacts import fields as cleaners
from crm.contacts import tags
from crm.contacts.models import Contact, Stage, Status
from crm.timeline.services import Entry
from nukipa.core import values
from nukipa.core.changes import Changes, assign
from nukipa.core.errors import invalid
from nukipa.core.events.models import Event
from nukipa.core.events.services import draft
from nukipa.core.tenancy.bulk import quickly

# These have a kind of timeline entry of their own, or are not columns.
NOT_PLAIN = {
    *("stage", "status", "reason", "disqualified_reason", "owner_user_id", "tags"),
    *("company", "company_name", "classify", "enrich"),
}


# Their new values go into the event, since they decide whether outreach goes on.
AXES = ("stage", "status", "do_not_contact", "email_opted_out")
# The workspace's tag spellings, where a caller has looked them up for many contacts at once.
Spellings = Mapping[str, str] | None


@dataclass
class Edit:
    contact: Contact
    changes: Changes = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    wants_enrichment: bool = False

    def set(self, **new_values: Any) -> Changes:
        changes = assign(self.contact, new_values)
        self.changes |= changes
        return changes

    def note(self, kind: str, body: dict[str, Any]) -> None:
        self.entries.append(Entry(self.contact, kind, body))

    def events(self) -> list[Event]:
        contact, contact_id = self.contact, self.contact.pk
        if contact._state.adding:
            payload = {"contact_id": contact_id, "email": contact.email, "source": contact.source}
            return [draft("crm.contact.created", payload | {"enrich": self.wants_enrichment}, contact_id)]
        axes = {name: self.changes[name]["to"] for name in AXES if name in self.changes}
        events = [
            draft(
                "crm.contact.updated",
                {"contact_id": contact_id, "fields": list(self.changes), "axes": axes},
                contact_id,
            )
        ]
        if move := self.changes.get("stage"):
            events.append(draft("crm.contact.lifecycle_changed", {"contact_id": contact_id, **move}, contact_id))
        return events


def new_contact(
    fields: Mapping[str, Any], source: str, spellings: Spellings = None, created_at: datetime | None = None
) -> Edit:
    contact = quickly(Contact, created_at=created_at or timezone.now())
    edit = apply_fields(contact, fields, spellings)
    contact.source = contact.source or source
    edit.entries.insert(0, Entry(contact, "contact_created", {"source": contact.source}))
    edit.wants_enrichment = fields.get("enrich", False)
    return edit


def apply_fields(contact: Contact, fields: Mapping[str, Any], spellings: Spellings = None) -> Edit:
    """Changes the instance. Nothing is saved yet, except companies and tags that are new."""
    edit = Edit(contact)
    _set_plain_fields(edit, fields)
    reason = fields.get("reason", "")
    if "stage" in fields:
        _move_stage(edit, fields["stage"], reason)
    if "status" in fields:
        _move_status(edit, fields["status"], reason or fields.get("disqualified_reason", ""))
    if "owner_user_id" in fields and (changes := edit.set(owner_user_id=fields["owner_user_id"])):
        cleaners.check_can_own(contact.owner_user_id)
        edit.note("owner_change", changes["owner_user_id"] | ({"reason": reason} if reason else {}))
    if "tags" in fields:
        _replace_tags(edit, fields["tags"], spellings)
    return edit


def _set_plain_fields(edit: Edit, fields: Mapping[str, Any]) -> None:
    plain = {name: value for name, value in fields.items() if name not in NOT_PLAIN}
    for name in cleaners.KEYED_FIELDS:
        if name in plain:
            plain[name] = _merged(name, getattr(edit.contact, name), plain[name])
    changed = edit.set(**plain, **_company_link(edit.contact, fields))
    if "is_spam" in changed:
        edit.set(is_spam_decided=edit.contact.is_spam is not None)
    if "company_name" in changed:  # The name says it better.
        changed.pop("company_id", None)
    if changed and not edit.contact._state.adding:  # A new contact's fields are simply how it came.
        edit.note("field_update", {"changed": {name: _difference(name, change) for name, change in changed.items()}})


def _merged(name: str, stored: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    merged = {key: value for key, value in (stored | given).items() if value is not None}
    try:
        return values.json_object(merged) if len(str(merged)) > len(str(stored)) else merged
    except ValidationError as error:
        raise invalid(name, f"Together with what is stored: {error.messages[0]}") from None


def _difference(name: str, change: dict[str, Any]) -> dict[str, Any]:
    if name not in cleaners.KEYED_FIELDS:
        return change
    old, new = change["from"], change["to"]
    keys = [key for key in old | new if old.get(key) != new.get(key)]
    return {"from": {key: old.get(key) for key in keys}, "to": {key: new.get(key) for key in keys}}


def _company_link(contact: Contact, fields: Mapping[str, Any]) -> dict[str, Any]:
    """A client that sends back both fields has changed one of them, and that one counts."""
    if "company" in fields and (fields["company"] and fields["company"].pk) != contact.company_id:
        company = fields["company"]
    elif "company_name" in fields and values.fold(fields["company_name"]) != values.fold(contact.company_name):
        company = company_named(fields["company_name"]) if fields["company_name"] else None
    else:
        return {}
    return {"company_id": company and company.pk, "company_name": company.name if company else ""}


def _move_stage(edit: Edit, stage: Stage, reason: str) -> None:
    if changes := edit.set(stage=stage):
        is_closed, contact = stage in (Stage.CUSTOMER, Stage.DISQUALIFIED), edit.contact
        closing_tier = (contact.closing_tier or contact.score_tier) if is_closed else None
        edit.set(stage_changed_at=timezone.now(), closing_tier=closing_tier)
        edit.note("stage_change", changes["stage"] | {"reason": reason or None})


def _move_status(edit: Edit, status: Status, reason: str) -> None:
    previous = edit.contact.status
    why = {"disqualified_reason": reason} if status == Status.UNQUALIFIED and reason else {}
    if edit.set(status=status, **why):
        edit.note("status_change", {"from": previous, "to": status, "reason": reason or None})


def _replace_tags(edit: Edit, names: list[str], spellings: Spellings) -> None:
    stored = edit.contact.tags
    known = spellings if spellings is not None else tags.spellings(name for name in names if name not in stored)
    wanted = list(dict.fromkeys(known.get(values.fold(name), name) for name in names))
    if len(wanted) > max(cleaners.MOST_TAGS, len(stored)):
        raise invalid("tags", f"A contact can have at most {cleaners.MOST_TAGS} tags.")
    added, removed = ([tag for tag in wanted if tag not in stored], [tag for tag in stored if tag not in wanted])
    edit.set(tags=[tag for tag in stored if tag not in removed] + added)
    for kind, changed in (("tag_remove", removed), ("tag_add", added)):
        if changed:
            edit.note(kind, {"tags": changed})
