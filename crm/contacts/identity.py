"""Which stored contact an email and a phone stand for. Every way in uses this one rule."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol, TypeVar
from uuid import UUID

from django.db.models import Q, QuerySet

from crm.contacts.models import Contact, OtherAddress
from nukipa.core.errors import Conflict, invalid
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import lock_name


class Identified(Protocol):
    @property
    def email(self) -> str | None: ...


Person = TypeVar("Person", bound=Identified)


class SharedPhone(Conflict):
    def __init__(self) -> None:
        super().__init__("Several contacts share this phone number. Give an email to say which is meant.", "phone")


def choose(email: str | None, with_email: Person | None, with_phone: Sequence[Person]) -> Person | None:
    """The rule itself, given those who have the email and those who have the phone."""
    if email:
        return with_email or next((person for person in with_phone if person.email is None), None)
    if len(with_phone) > 1:
        raise SharedPhone
    return with_phone[0] if with_phone else None


def require_identity(email: str | None, phone: str | None) -> None:
    if not (email or phone):
        raise invalid("email", "An email or a phone number is required.")


def hold_identity(email: str | None, phone: str | None) -> None:
    """Makes others who bring the same email or phone wait, so that they find what we create."""
    if names := [f"identity {value}" for value in (email, phone) if value]:
        lock_name(*names, sharing_first="identities")  # Bulk work takes that alone, in place of a lock per row.


@prepared
def _second_holders(address: str) -> QuerySet[OtherAddress, UUID]:
    return OtherAddress.objects.filter(address=address).values_list("contact_id", flat=True)


def known_by_another(addresses: Collection[str]) -> list[tuple[str, UUID]]:
    """Which of them are a contact's second address, and whose."""
    return list(OtherAddress.objects.filter(address__any=addresses).values_list("address", "contact_id"))


def having(address: str) -> Q:
    """The contacts with this email or phone, as their main address or a second one."""
    return Q(**{"email" if "@" in address else "phone": address}) | Q(pk__in=_second_holders(address))


@prepared
def _locked_holders(email: str | None, phone: str | None, ids: list[UUID]) -> QuerySet[Contact]:
    chosen = Q(email=email) | Q(phone=phone) | Q(pk__any=ids)
    return Contact.objects.filter(chosen).order_by("id").select_for_update(no_key=True)


def lock_all_having(address: str | None, also: UUID | None = None) -> list[Contact]:
    ids = [*(_second_holders(address) if address else ()), *filter(None, [also])]
    return _locked_holders(address, None, ids) if "@" in (address or "") else _locked_holders(None, address, ids)


def without_second_addresses(contact: Contact, fields: Mapping[str, Any]) -> dict[str, Any]:
    """Being found by a second address does not make it the main one."""
    return {
        name: value
        for name, value in fields.items()
        if name not in ("email", "phone") or value not in contact.other_addresses
    }


def find_and_lock(email: str | None, phone: str | None) -> Contact | None:
    require_identity(email, phone)
    hold_identity(email, phone)
    with_email = next(iter(lock_all_having(email)), None) if email else None
    if with_email or not phone:
        return with_email
    contacts = Contact.objects.select_for_update(no_key=True).order_by("id")
    sharing = contacts.filter(having(phone), email=None) if email else contacts.filter(having(phone))[:2]
    return choose(email, None, list(sharing))


def check_still_distinct(contact: Contact) -> None:
    """For a contact whose email or phone is being edited."""
    require_identity(contact.email, contact.phone)
    field, value = ("email", contact.email) if contact.email else ("phone", contact.phone)
    if other := Contact.objects.filter(having(str(value))).exclude(pk=contact.pk).first():
        raise known(other, field)


def known(contact: Contact, field: str) -> Conflict:
    return Conflict(f"{contact} has this {field} already.", field=field, id=contact.pk)
