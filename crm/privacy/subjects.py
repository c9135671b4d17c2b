"""Who a contact is, by every address that they have had, and what is held on them."""

import re
from collections.abc import Sequence
from urllib.parse import quote_plus

import phonenumbers
from django.db import connection

from crm.contacts import identity
from crm.contacts.models import Contact
from crm.contacts.search import find_contacts
from crm.duplicates.models import FormerContact
from crm.timeline.models import Activity
from nukipa.core.personal_data import Subject, holdings, recipients


def addresses_of(contact: Contact) -> list[str]:
    return [each for each in (contact.email, contact.phone, *contact.other_addresses) if each]


def subject_of_many(contacts: Sequence[Contact]) -> Subject:
    ids = [contact.pk for contact in contacts]
    former = FormerContact.objects.filter(contact_id__any=ids).values_list("pk", flat=True)
    return Subject(ids[0], [*ids, *former], [each for contact in contacts for each in addresses_of(contact)], "")


def subject_of(contact: Contact) -> Subject:
    """A number that a colleague shares, or a name that another contact has, is not taken to mean this person."""
    if contact.erased_at:
        return Subject(contact.pk, subject_of_many([contact]).ids, [], "")
    edits = Activity.objects.filter(contact=contact, kind="field_update").values_list("body__changed", flat=True)
    earlier = [each[name]["from"] for each in edits for name in ("email", "phone") if name in (each or {})]
    others = Contact.objects.exclude(pk=contact.pk)
    known = dict.fromkeys(filter(None, [*addresses_of(contact), *earlier]))
    addresses = [each for each in known if not others.filter(identity.having(each)).exists()]
    name = contact.full_name if contact.first_name and contact.last_name else ""
    namesakes = find_contacts({"q": [name[:200]]}).filter(
        first_name__iexact=contact.first_name, last_name__iexact=contact.last_name
    )
    name = name if len(name) > 4 and not namesakes.exclude(pk=contact.pk).exists() else ""
    subject = Subject(contact.pk, subject_of_many([contact]).ids, addresses, name)
    numbers = (str(phonenumbers.parse(each).national_number) for each in addresses if "@" not in each)
    patterns = [
        exact_pattern(subject),
        *("[ ()./-]*".join(digits) + "(?![0-9])" for digits in numbers if len(digits) > 6),
    ]
    return Subject(contact.pk, subject.ids, addresses, name, "|".join(filter(None, patterns)))


def needles(subject: Subject) -> list[str]:
    """As written in text, and in the query of a link. What JSON would escape cannot be replaced inside it."""
    plain = [each for each in (*subject.addresses, subject.name) if each]
    return [each for each in dict.fromkeys([*plain, *map(quote_plus, plain)]) if not re.search(r'["\\]', each)]


def exact_pattern(subject: Subject) -> str:
    with connection.cursor() as cursor:
        cursor.execute("SELECT coalesce(mention_pattern(%s::text[]), '')", [needles(subject)])
        return cursor.fetchone()[0]


def inventory(subject: Subject) -> dict[str, int]:
    """It searches no text, so that it is quick. Erasure does."""
    by_id = Subject(subject.contact_id, subject.ids, subject.addresses, subject.name)
    counts = {each.label: each.rows(by_id).count() for each in holdings.values() if each.exported}
    return {label: count for label, count in counts.items() if count}


def outside_systems(subject: Subject) -> list[str]:
    return sorted({name for find in recipients for name in find(subject)})


def without_them(text: str, contact: Contact) -> str:
    """For a short text about the person, where even one of their names is too much."""
    words = sorted([*addresses_of(contact), *contact.full_name.split()], key=len, reverse=True)
    return re.sub(rf"(?<!\w)({'|'.join(map(re.escape, words))})(?!\w)", "[erased]", text, flags=re.IGNORECASE)
