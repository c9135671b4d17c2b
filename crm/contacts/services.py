"""Every change to a contact's own fields, whoever asks for it."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crm.companies.services import hold_companies
from crm.consents import suppressions
from crm.contacts import fields as cleaners
from crm.contacts import identity
from crm.contacts.edits import Edit, apply_fields, new_contact
from crm.contacts.models import Contact, OtherAddress
from crm.custom_fields.checking import checked
from crm.timeline.models import Activity
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, ActorKind, Role
from nukipa.core.errors import Conflict, invalid
from nukipa.core.events.models import Event
from nukipa.core.events.services import draft
from nukipa.core.prepared import prepared
from nukipa.core.workspaces.members import working_members

LONGEST_NOTE = 4000
OPT_OUTS = ("email_opted_out", "do_not_contact")

WAS_ERASED = "This person has been erased, so nothing more is recorded about them."
STILL_EDITABLE = {"stage", "status", "owner_user_id"}

Arrival = Callable[[Actor, Edit], None]
_arrivals: list[Arrival] = []


def on_arrival(step: Arrival) -> Arrival:
    """The step sees each single new contact just before it is saved, and may change it."""
    _arrivals.append(step)
    return step


@prepared
def _locked(contact_ids: list[UUID]) -> QuerySet[Contact]:
    return Contact.objects.filter(pk__any=contact_ids).order_by("id").select_for_update(no_key=True)


def lock_contact(contact_id: UUID) -> Contact:
    return _locked.get([contact_id])


def lock_unless_erased(contact_id: UUID) -> Contact:
    contact = lock_contact(contact_id)
    if contact.erased_at:
        raise Conflict(WAS_ERASED)
    return contact


def lock_contacts(contact_ids: Sequence[UUID]) -> list[Contact]:
    """Always in id order, so that two batches cannot deadlock."""
    return _locked(list(contact_ids)) if contact_ids else []


def prepare(actor: Actor, given: Mapping[str, Any]) -> dict[str, Any]:
    """The first step of a write, before any contact is locked."""
    actor.require(Role.REP)
    if "company" in given or "company_name" in given:
        hold_companies()
    return cleaners.clean_contact(given)


@transaction.atomic
def create_contact(actor: Actor, given: Mapping[str, Any]) -> Contact:
    fields = prepare(actor, given)
    if found := identity.find_and_lock(fields.get("email"), fields.get("phone")):
        raise identity.known(found, "email" if found.email and fields.get("email") else "phone")
    return insert(actor, fields)


@transaction.atomic
def upsert_contact(actor: Actor, given: Mapping[str, Any]) -> tuple[Contact, bool]:
    """Returns the contact and whether it is new. It adds tags, and never clears the email or the phone."""
    fields = prepare(actor, given)
    contact = identity.find_and_lock(fields.get("email"), fields.get("phone"))
    if contact is None:
        return insert(actor, fields), True
    fields = {name: value for name, value in fields.items() if value or name not in ("email", "phone")}
    fields = identity.without_second_addresses(contact, fields)
    if "tags" in fields:
        fields["tags"] = contact.tags + fields["tags"]
    return change(actor, contact, fields), False


@transaction.atomic
def update_contact(actor: Actor, contact_id: UUID, given: Mapping[str, Any]) -> Contact:
    fields = prepare(actor, given)
    if "email" in fields or "phone" in fields:
        stored_phone = Contact.objects.values_list("phone", flat=True).get(pk=contact_id)
        identity.hold_identity(fields.get("email"), fields.get("phone", stored_phone))
    contact = lock_contact(contact_id)
    lowered = {name for name in OPT_OUTS if fields.get(name) is False and getattr(contact, name)}
    if held := lowered and lowered & _forced_flags(contact, fields).keys():
        raise Conflict("This person opted out themselves, and only they can lift that.", field=held.pop())
    return change(actor, contact, fields)


def set_stage(actor: Actor, contact_id: UUID, stage: Any, reason: Any = "") -> Contact:
    return update_contact(actor, contact_id, {"stage": stage, "reason": reason})


def set_status(actor: Actor, contact_id: UUID, status: Any, reason: Any = "") -> Contact:
    return update_contact(actor, contact_id, {"status": status, "reason": reason})


@transaction.atomic
def change_tags(actor: Actor, contact_id: UUID, add: Any = None, remove: Any = None) -> Contact:
    actor.require(Role.REP)
    given = values.clean_fields({"add": add, "remove": remove}, {"add": cleaners.tags, "remove": cleaners.tags})
    contact = lock_contact(contact_id)
    unwanted = set(map(values.fold, given["remove"]))
    return change(actor, contact, {"tags": [t for t in contact.tags + given["add"] if values.fold(t) not in unwanted]})


@transaction.atomic
def add_note(actor: Actor, contact_id: UUID, text: Any) -> Activity:
    actor.require(Role.REP)
    note = values.clean_field("text", text, lambda text: values.text(text, 1_000_000))
    if not note:
        raise invalid("text", "A note needs some text.")
    # Browsers send each line end as two characters, but count it as one.
    body = {"text": note.replace("\r\n", "\n")[:LONGEST_NOTE]}
    return record(actor, [Entry(lock_unless_erased(contact_id), "note", body)])[0]


def insert(actor: Actor, fields: Mapping[str, Any]) -> Contact:
    """For a caller who has cleaned the fields and holds the identity."""
    if actor.kind == ActorKind.USER and actor.user_id in {member.user_id for member in working_members()}:
        fields = {"owner_user_id": actor.user_id, **fields}
    edit = new_contact(_completed(Contact(), fields), actor.source)
    for step in _arrivals:
        step(actor, edit)
    save_edits(actor, [edit], events=_requests(edit.contact, fields))
    return edit.contact


def change(actor: Actor, contact: Contact, fields: Mapping[str, Any]) -> Contact:
    """For a caller who has cleaned the fields and locked the contact."""
    if contact.erased_at:
        if fields.keys() - {"reason"} - STILL_EDITABLE:
            raise Conflict(WAS_ERASED)
        fields = {**fields, "reason": ""}
    edit = apply_fields(contact, _completed(contact, fields))
    for name in {"email", "phone"} & edit.changes.keys():
        identity.check_still_distinct(contact)
        if edit.changes[name]["to"] in contact.other_addresses:  # The main and the second one change places.
            kept = [each for each in contact.other_addresses if each != edit.changes[name]["to"]]
            _set_other_addresses(edit, [*kept, *filter(None, [edit.changes[name]["from"]])])
    save_edits(actor, [edit], events=_requests(contact, fields))
    return contact


@transaction.atomic
def remove_other_address(actor: Actor, contact_id: UUID, address: Any) -> Contact:
    actor.require(Role.REP)
    edit = Edit(lock_contact(contact_id))
    stored = edit.contact.other_addresses
    if address not in stored:
        raise invalid("address", "This is not one of the contact's second addresses.")
    if suppressions.reasons_for([address])[address]:
        raise Conflict("This address has said no or is closed, so it stays with the contact.")
    _set_other_addresses(edit, [each for each in stored if each != address])
    edit.note("field_update", {"changed": edit.changes})
    save_edits(actor, [edit])
    return edit.contact


def _set_other_addresses(edit: Edit, addresses: list[str]) -> None:
    edit.set(other_addresses=addresses)
    OtherAddress.objects.filter(contact=edit.contact).delete()
    OtherAddress.objects.bulk_create(OtherAddress(contact=edit.contact, address=each) for each in addresses)


def _completed(contact: Contact, fields: Mapping[str, Any]) -> dict[str, Any]:
    custom = {"custom": checked(fields["custom"], contact.custom)} if fields.get("custom") else {}
    return {**fields, **custom, **_forced_flags(contact, fields)}


def _forced_flags(contact: Contact, fields: Mapping[str, Any]) -> dict[str, Any]:
    """An opt-out is kept by address, so it follows the address, and no edit lowers its flag."""
    if all(
        fields.get(name, getattr(contact, name)) == getattr(contact, name) for name in ("email", "phone", *OPT_OUTS)
    ):
        return {}
    email, phone = fields.get("email", contact.email), fields.get("phone", contact.phone)
    reasons = suppressions.reasons_for([email, phone, *contact.other_addresses])
    flags = suppressions.forced_flags(email, phone, reasons)
    for other in contact.other_addresses:
        email, phone = (other, None) if "@" in other else (None, other)
        flags |= suppressions.forced_flags(email, phone, reasons)
    return flags


def save_edits(
    actor: Actor,
    edits: Sequence[Edit],
    *,
    entries: Sequence[Entry] = (),
    events: Sequence[Event] = (),
    saving: Collection[str] = (),
) -> None:
    """Writes the edits, and whatever else must go into the same statements."""
    edits = [edit for edit in edits if edit.entries]
    now = timezone.now()
    for edit in edits:
        edit.contact.updated_at = now
    changed = {name for edit in edits if not edit.contact._state.adding for name in edit.changes}
    record(
        actor,
        [*(entry for edit in edits for entry in edit.entries), *entries],
        saving=["updated_at", *changed, *saving],
        events=[*(event for edit in edits for event in edit.events()), *events],
    )


def classification_request(contact: Contact, then_match: bool = False) -> Event:
    return draft("crm.contact.classification_requested", {"contact_id": contact.pk, "match": then_match}, contact.pk)


def _requests(contact: Contact, fields: Mapping[str, Any]) -> list[Event]:
    return [classification_request(contact)] if fields.get("classify") else []
