import ipaddress
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction

from crm.consents.models import Consent, ConsentSource, ConsentType
from crm.contacts.models import Contact
from crm.contacts.services import lock_unless_erased
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.events.models import Event
from nukipa.core.events.services import draft
from nukipa.core.prepared import prepared

REPORTED_SOURCES = [source for source in ConsentSource.values if source != ConsentSource.MESSAGE]


_entries_of = prepared(lambda contact_id: Consent.objects.filter(contact_id=contact_id).order_by("id"))


class Standing:
    """What a contact's ledger says now."""

    def __init__(self, contact_id: UUID) -> None:
        entries = _entries_of(contact_id)
        self.latest = {entry.consent_type: entry for entry in entries}
        self._own = {entry.consent_type: entry for entry in entries if entry.by_the_person}

    def is_withdrawn(self, consent_type: str) -> bool:
        """A person's own no stands until their own yes, whatever anyone records in between."""
        return any(not known[consent_type].granted for known in (self.latest, self._own) if consent_type in known)

    def is_granted(self, consent_type: str) -> bool:
        return consent_type in self.latest and not self.is_withdrawn(consent_type)

    def granted_in_a_message_at(self, consent_type: str) -> datetime | None:
        own = self._own.get(consent_type)
        return own.created_at if own and own.source == ConsentSource.MESSAGE and self.is_granted(consent_type) else None


def _ip_address(value: Any) -> str | None:
    try:
        return str(ipaddress.ip_address(text.partition("%")[0])) if (text := values.line(value)) else None
    except ValueError:
        raise ValidationError("Must be an IP address.") from None


CLEANERS: dict[str, values.Cleaner] = {
    "consent_type": partial(values.choice, allowed=ConsentType.values),
    "granted": values.boolean,
    "source": partial(values.choice, allowed=REPORTED_SOURCES),
    "ip_address": _ip_address,
    "evidence_url": values.web_address,
    "wording": partial(values.text, longest=4000),
}


@transaction.atomic
def report_consent(actor: Actor, contact_id: UUID, given: Mapping[str, Any]) -> Consent:
    """What the team or its systems know. It never lifts the person's own opt-out."""
    actor.require(Role.REP)
    usual_source = ConsentSource.API if actor.source == "api" else ConsentSource.MANUAL
    fields = values.clean_fields({"source": usual_source.value, **given}, CLEANERS, ["consent_type", "granted"])
    return write(actor, lock_unless_erased(contact_id), **fields)


def write(actor: Actor, contact: Contact, **fields: Any) -> Consent:
    """For a caller who has locked the contact."""
    if contact.erased_at:  # An old unsubscribe link still works.
        fields = {name: value for name, value in fields.items() if name not in ("ip_address", "evidence_url")}
    consent = Consent.objects.create(contact=contact, **fields)
    entry = entry_for(contact, consent)
    record(actor, [entry], events=[event_for(entry)])
    return consent


def entry_for(contact: Contact, consent: Consent) -> Entry:
    body = {name: getattr(consent, name) for name in ("consent_type", "granted", "source", "by_the_person")}
    return Entry(contact, "consent", body)


def event_for(entry: Entry) -> Event:
    return draft("crm.consent.changed", {"contact_id": entry.contact.pk, **entry.body}, entry.contact.pk)
