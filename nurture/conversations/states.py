"""Puts events through the machine. Callers hold the lock on the contact."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any
from uuid import UUID

from django.db import transaction

from crm.contacts.models import Contact
from crm.contacts.services import lock_contacts
from crm.timeline.models import Activity
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nukipa.core.audit.services import audit
from nukipa.core.live.announcements import announce_contacts
from nukipa.core.prepared import prepared
from nurture.conversations import machine
from nurture.conversations.models import Conversation

REPLAY_BATCH = 1000

_conversation = prepared(lambda contact_id: Conversation.objects.filter(contact_id=contact_id))
_stored_state = prepared(lambda contact_id: Contact.objects.filter(pk=contact_id).values_list("lead_state", flat=True))


def conversation_with(contact: Contact) -> Conversation:
    return _conversation.first(contact.pk) or Conversation(contact=contact)


def entry_for(contact: Contact, event: str, body: dict[str, Any], dedupe_key: str | None = None) -> Entry:
    """Moves the instance. The caller saves `lead_state` with the entry."""
    previous, contact.lead_state = contact.lead_state, machine.transition(contact.lead_state, event, body)
    return Entry(contact, event, body, dedupe_key, previous, contact.lead_state)


def happen(actor: Actor, contact: Contact, event: str, body: dict[str, Any], dedupe_key: str | None = None) -> bool:
    """Says whether the state moved."""
    # Reactions lock their own copy of the contact, so this one may be behind.
    contact.lead_state = _stored_state.get(contact.pk)
    entry = entry_for(contact, event, body, dedupe_key)
    record(actor, [entry], saving=["lead_state"])
    return entry.previous_state != entry.new_state


def replay(actor: Actor, write: bool) -> Iterator[tuple[UUID, str, str]]:
    """Yields each contact whose stored state is not what its timeline gives, with both. It sends nothing."""
    ids = Contact.objects.order_by("id").values_list("id", flat=True)
    batch = list(ids[:REPLAY_BATCH])
    while batch:
        suspects = [contact_id for contact_id, *_ in _differences(batch)]
        with transaction.atomic():
            lock_contacts(suspects)  # A difference may only have been an event in flight.
            found = _differences(suspects)
            for contact_id, stored, state in found if write else ():
                Contact.objects.filter(pk=contact_id).update(lead_state=state)
                audit(actor, "lead_state.rebuilt", contact_id=contact_id, stored=stored, replayed=state)
            announce_contacts(set(suspects))
        yield from found
        batch = list(ids.filter(pk__gt=batch[-1])[:REPLAY_BATCH])


def _differences(contact_ids: list[UUID]) -> list[tuple[UUID, str, str]]:
    events = Activity.objects.filter(contact_id__any=contact_ids, kind__in=machine.EVENTS).order_by("contact_id", "id")
    states = {
        contact_id: machine.replayed((kind, body) for _, kind, body in rows)
        for contact_id, rows in groupby(events.values_list("contact_id", "kind", "body"), key=lambda row: row[0])
    }
    stored = Contact.objects.filter(pk__any=contact_ids).values_list("id", "lead_state")
    return [(pk, state, states.get(pk, machine.NEW)) for pk, state in stored if state != states.get(pk, machine.NEW)]
