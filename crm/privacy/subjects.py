"""Who a contact is, by every address that they have had, and what is held on them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any
from urllib.parse import quote, quote_plus

import phonenumbers
from django.db import connection
from django.db.models import Value
from django.db.models.functions import Concat

from crm.contacts import identity
from crm.contacts.models import Contact
from crm.contacts.search import find_contacts
from crm.duplicates.models import FormerContact
from crm.timeline.models import Activity
from nukipa.core.personal_data import Subject, holdings, recipients

# Chinese, Japanese and Korean, where a name is written without a space and with the family name first.
UNSPACED = re.compile("[\u3040-\ud7a3]+")


def addresses_of(contact: Contact) -> list[str]:
    return [each for each in (contact.email, contact.phone, *contact.other_addresses) if each]


def subject_of_many(contacts: Sequence[Contact]) -> Subject:
    ids = [contact.pk for contact in contacts]
    former = FormerContact.objects.filter(contact_id__any=ids).values_list("pk", flat=True)
    return Subject(ids[0], [*ids, *former], [each for contact in contacts for each in addresses_of(contact)], [])


def subject_of(contact: Contact) -> Subject:
    """A number that a colleague shares, or a name that another contact has, is not taken to mean this person."""
    if contact.erased_at:
        return Subject(contact.pk, subject_of_many([contact]).ids, [], [])
    history = Activity.objects.filter(contact=contact, kind__in=["field_update", "merge"]).order_by("-id")
    bodies = list(history.values_list("body", flat=True))
    others = Contact.objects.exclude(pk=contact.pk)
    known = dict.fromkeys(filter(None, [*addresses_of(contact), *_former_addresses(bodies)]))
    addresses = [each for each in known if not others.filter(identity.having(each)).exists()]
    names = [each for each in dict.fromkeys(_names(contact, bodies)) if not _has_namesake(contact, each)]
    subject = Subject(contact.pk, subject_of_many([contact]).ids, addresses, names)
    loosely = ("[ ()./-]*".join(digits) + "(?![0-9])" for _, digits in _numbers(subject))
    return replace(subject, pattern="|".join(filter(None, [exact_pattern(subject), *loosely])))


def _former_addresses(bodies: Sequence[dict[str, Any]]) -> Iterator[str | None]:
    for changed in (body.get("changed", {}) for body in bodies):
        yield from (changed[name]["from"] for name in ("email", "phone") if name in changed)
        yield from changed.get("other_addresses", {}).get("from", ())


def _names(contact: Contact, bodies: Sequence[dict[str, Any]]) -> Iterator[str]:
    """Today's, and those before each edit and merge, newest first. Half a name could be anyone's."""
    parts = {"first_name": contact.first_name, "last_name": contact.last_name}
    for body in ({}, *bodies):
        parts |= {name: change["from"] for name, change in body.get("changed", {}).items() if name in parts}
        set_aside = {name: value for name, value in body.get("set_aside", {}).items() if name in parts}
        if all(parts.values()):
            yield " ".join(parts.values())
        if set_aside and all((parts | set_aside).values()):
            yield " ".join((parts | set_aside).values())
        if " " in body.get("name", ""):
            yield body["name"]


def _has_namesake(contact: Contact, name: str) -> bool:
    alike = find_contacts({"q": [name[:200]]}).alias(whole=Concat("first_name", Value(" "), "last_name"))
    return alike.filter(whole__iexact=name).exclude(pk=contact.pk).exists()


def _numbers(subject: Subject) -> Iterator[tuple[int | None, str]]:
    """The country code and the rest, of those that are long enough to be told from other figures."""
    for address in subject.addresses:
        with suppress(phonenumbers.NumberParseException):
            if "@" not in address and len(digits := str((number := phonenumbers.parse(address)).national_number)) > 6:
                yield number.country_code, digits


def needles(subject: Subject) -> list[str]:
    """As written in text, and in the query of a link."""
    plain = [*subject.addresses, *(each for each in subject.names if len(each) > 4)]
    found = [*plain, *map(quote_plus, plain), *map(quote, plain)]
    found += [f"+{country} {digits}" for country, digits in _numbers(subject)]
    for words in map(str.split, subject.names):
        found += filter(UNSPACED.fullmatch, ["".join(words), "".join(reversed(words))])
    return list(dict.fromkeys(found))


def exact_pattern(subject: Subject) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT coalesce(mention_pattern(%s::text[]), '')", [needles(subject)])
        return cursor.fetchone()[0]


def inventory(subject: Subject) -> dict[str, int]:
    """It searches no text, so that it is quick. Erasure does."""
    by_id = replace(subject, pattern="")
    counts = {each.label: each.rows(by_id).count() for each in holdings.values() if each.exported}
    return {label: count for label, count in counts.items() if count}


def outside_systems(subject: Subject) -> list[str]:
    return sorted({name for find in recipients for name in find(subject)})


def without_them(text: str, contact: Contact, subject: Subject) -> str:
    """For a short text about the person, where even one of their names is too much."""
    if pattern := exact_pattern(subject):
        with connection.cursor() as cursor:
            cursor.execute("SELECT struck_text(%s, %s)", [text, pattern])
            text = cursor.fetchone()[0]
    names = " ".join([contact.full_name, *subject.names]).split()
    words = sorted([*addresses_of(contact), *names], key=len, reverse=True)
    return re.sub(rf"(?<!\w)({'|'.join(map(re.escape, words))})(?!\w)", "[erased]", text, flags=re.IGNORECASE)
