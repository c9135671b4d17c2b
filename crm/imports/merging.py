"""Turns what a batch says of each person into an edit of their contact, with a few queries for all of them."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone

from crm.companies.services import companies_named
from crm.consents import suppressions
from crm.consents.models import Refusal
from crm.contacts import tags
from crm.contacts.edits import Edit, apply_fields, new_contact
from crm.contacts.fields import CLEANERS, KEYED_FIELDS
from crm.contacts.models import Contact
from crm.contacts.services import LONGEST_NOTE
from crm.imports.matching import Person
from crm.imports.options import Options
from crm.imports.reading import Row
from crm.imports.steps import SOURCE, Merged
from crm.timeline.models import Activity
from crm.timeline.services import Entry
from nukipa.core import values
from nukipa.core.ids import digest
from nukipa.core.workspaces.members import all_members, working_members

NEVER_CLEARED = {"email", "phone", "stage", "status", "disqualified_reason", "source"}
NEVER_CLEARED |= {"do_not_contact", "email_opted_out", "is_test", "is_spam"}


class Merger:
    def __init__(
        self, people: Sequence[Person], options: Options, import_id: UUID, suppressed: dict[str | None, set[str]]
    ) -> None:
        self._people = people
        self._options = options
        self._companies = companies_named(
            [
                (each.fields["company_name"], each.fields.get("company_facts", {}))
                for each in people
                if "company_name" in each.fields
            ],
            import_id,
        )
        self._spellings = tags.spellings(
            [*options.tags, *(tag for each in people for tag in each.fields.get("tags", ()))]
        )
        refusals = [refusal for each in people for refusal in _refusals(each)]
        suppressions.suppress(refusals, SOURCE)
        self._suppressed = suppressed | suppressions.reasons_for(address for address, _ in refusals)
        note_keys = [
            _note_key(each.stored, note) for each in people if each.stored for note in each.fields.get("notes", ())
        ]
        self._known_notes = set(Activity.objects.filter(dedupe_key__any=note_keys).values_list("dedupe_key", flat=True))
        self._owners = {
            values.fold(name): member.user_id
            for member in all_members().values()
            for name in (member.user.name, member.user.email, str(member.user_id))
        }
        self._can_own = {member.user_id for member in working_members()}

    def merge(self) -> tuple[list[Merged], list[tuple[Row, str]]]:
        merged, rejected = [], []
        for person in self._people:
            try:
                merged.append(Merged(person, self._edit(person)))
            except ValidationError as error:
                rejected += [(row, values.describe(error)) for row, _ in person.rows]
        return merged, rejected

    def _edit(self, person: Person) -> Edit:
        fields = self._fields(person)
        if person.stored:
            edit = apply_fields(person.stored, fields, self._spellings)
        else:
            created_at = min(person.fields.get("created_at") or timezone.now(), timezone.now())
            edit = new_contact(fields, SOURCE, self._spellings, created_at)
        for note in person.fields.get("notes", ()):
            if (key := _note_key(edit.contact, note)) not in self._known_notes:
                edit.entries.append(Entry(edit.contact, "note", {"text": note[:LONGEST_NOTE]}, key))
        return edit

    def _fields(self, person: Person) -> dict[str, Any]:
        given, stored = person.fields, person.stored
        fields = {name: value for name, value in given.items() if name in CLEANERS}
        if name := fields.pop("company_name", None):
            is_same = stored and values.fold(stored.company_name) == values.fold(name)
            fields |= {} if is_same else {"company": self._companies[values.fold(name)]}
        if stored:  # Whether a lead is real decides whether messages leave, which is no file's to change.
            fields.pop("is_test", None)
        if "owner" in given:
            self._set_owner(person, fields)
        if "disqualified_reason" in fields and fields.get("status") != "unqualified":
            kept = fields.pop("disqualified_reason")
            if not stored or stored.disqualified_reason != kept:
                fields["custom"] = fields.get("custom", {}) | {"disqualified_reason": kept}
        if stored and self._options.clear_blanks:
            _clear_blanks(person.blanks, given, fields)
        if added := [*given.get("tags", ()), *self._options.tags]:
            fields["tags"] = added if not stored or fields.get("tags") == [] else stored.tags + added
        if "address" in fields:
            parts = (stored.address if stored else {}) | fields["address"]
            fields["address"] = {key: part for key, part in parts.items() if part}
        return fields | suppressions.forced_flags(person.email, person.phone, self._suppressed)

    def _set_owner(self, person: Person, fields: dict[str, Any]) -> None:
        typed = person.fields["owner"]
        owner_id = self._owners.get(values.fold(typed))
        if owner_id in self._can_own:
            fields["owner_user_id"] = owner_id
        elif not (owner_id and person.stored and person.stored.owner_user_id == owner_id):
            fields["custom"] = fields.get("custom", {}) | {"owner": typed}
            row = next(row for row, _ in reversed(person.rows) if "owner" in row.fields)
            row.warnings.append(f"The owner “{typed}” is no rep or admin here, so it is kept as a custom field.")


def _clear_blanks(blanks: set[str], given: dict[str, Any], fields: dict[str, Any]) -> None:
    for blank in blanks - given.keys() - NEVER_CLEARED:
        group, _, key = blank.partition(".")
        if key and group in (*KEYED_FIELDS, "address"):
            fields[group] = {key: None} | fields.get(group, {})
        elif blank == "owner":
            fields["owner_user_id"] = None
        elif blank in CLEANERS:
            fields[blank] = CLEANERS[blank](None)


def _refusals(person: Person) -> list[tuple[str | None, Refusal]]:
    refusals: list[tuple[str | None, Refusal]] = []
    for row, _ in person.rows:
        # The address in that very row is the one that said no, even if a later row changes it.
        phone = row.fields.get("phone", person.phone)
        if row.fields.get("email_opted_out"):
            refusals.append((person.email, Refusal.OPT_OUT))
        if row.fields.get("sms_opted_out"):
            refusals.append((phone, Refusal.OPT_OUT))
        if row.fields.get("do_not_contact"):
            refusals += [(person.email, Refusal.DO_NOT_CONTACT), (phone, Refusal.DO_NOT_CONTACT)]
    return refusals


def _note_key(contact: Contact, note: str) -> str:
    return f"imported note:{digest(f'{contact.pk} {note}')}"
