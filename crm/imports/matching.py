"""Finds whom each row of a batch means, by the one identity rule, and folds each person's rows into one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.db.models import Q

from crm.contacts import identity
from crm.contacts.models import Contact
from crm.imports.reading import Row

MERGED_BY_KEY = ("custom", "address", "social_links", "external_ids", "company_facts")


@dataclass(eq=False)
class Person:
    stored: Contact | None
    email: str | None
    phone: str | None
    fields: dict[str, Any] = field(default_factory=dict)
    blanks: set[str] = field(default_factory=set)
    # Each row, and whether it said anything that the earlier ones had not.
    rows: list[tuple[Row, bool]] = field(default_factory=list)

    def take(self, row: Row) -> None:
        before, given = self.fields, dict(row.fields)
        if note := given.pop("note", None):
            given["notes"] = [note]
        for name in given.keys() & before.keys():
            if name in MERGED_BY_KEY:
                given[name] = before[name] | given[name]
            elif name in ("tags", "notes"):
                given[name] = list(dict.fromkeys(before[name] + given[name]))
        self.fields = before | given
        self.blanks.update(row.blanks)
        self.rows.append((row, self.fields != before))


def match(rows: Sequence[Row], lock: bool) -> tuple[list[Person], list[tuple[Row, str]]]:
    """Returns the people in the order of their first rows, and the rejected rows with their reasons."""
    by_email: dict[str | None, Person] = {}
    by_phone: dict[str | None, list[Person]] = defaultdict(list)
    for contact in _candidates([row for row in rows if not row.rejection], lock):
        person = Person(contact, contact.email, contact.phone)
        by_email[contact.email] = person
        by_phone[contact.phone].append(person)
        for address in contact.other_addresses:
            by_email[address] = person
            by_phone[address].append(person)
    people, rejected = [], []
    for row in rows:
        if row.rejection:
            rejected.append((row, row.rejection))
            continue
        email, phone = row.fields.get("email"), row.fields.get("phone")
        try:
            found = identity.choose(email, by_email.get(email), by_phone[phone] if phone else [])
        except identity.SharedPhone as conflict:
            rejected.append((row, conflict.message))
            continue
        person = found or Person(None, None, None)
        if not person.rows:
            people.append(person)
        if person.stored and person.stored.other_addresses:
            row = replace(row, fields=identity.without_second_addresses(person.stored, row.fields))
            email, phone = row.fields.get("email"), row.fields.get("phone")
        person.take(row)
        if email:
            person.email, by_email[email] = email, person
        if phone and phone != person.phone:
            if person.phone:
                by_phone[person.phone].remove(person)
            person.phone = phone
            by_phone[phone].append(person)
    return people, rejected


def _candidates(rows: Sequence[Row], lock: bool) -> list[Contact]:
    emails = {row.fields["email"] for row in rows if "email" in row.fields}
    phones = {row.fields["phone"] for row in rows if "phone" in row.fields}
    lone_phones = {row.fields["phone"] for row in rows if "email" not in row.fields}
    # Three plain look-ups, each on its own index.
    ways = [Q(email__any=emails), Q(phone__any=phones, email=None), Q(phone__any=lone_phones)]
    ids = {pk for way in ways for pk in Contact.objects.filter(way).values_list("pk", flat=True)}
    ids |= {pk for _, pk in identity.known_by_another(emails | phones)}
    contacts = Contact.objects.filter(pk__any=ids).defer("search_text").order_by("id")
    return list(contacts.select_for_update(no_key=True) if lock else contacts) if ids else []
