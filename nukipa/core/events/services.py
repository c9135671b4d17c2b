"""Publishing events, and subscribing to them. This is how a lower layer reaches a higher one."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any
from uuid import UUID

import orjson
from django.db import connection

from nukipa.core.actors import Actor
from nukipa.core.events.models import Event
from nukipa.core.live.announcements import announce_contacts
from nukipa.core.tenancy.bulk import insert_all, quickly, to_json
from nukipa.core.work import Queue, wake

Reaction = Callable[[Event], None]

_at_once: dict[str, list[Reaction]] = defaultdict(list)
_later: dict[str, dict[str, Callable[[Event], bool]]] = defaultdict(dict)
later_reactions: dict[str, Reaction] = {}


def at_once(*names: str) -> Callable[[Reaction], Reaction]:
    """The reaction runs inside the publisher's transaction, and its failure undoes the change."""

    def register(reaction: Reaction) -> Reaction:
        for name in names:
            _at_once[name].append(reaction)
        return reaction

    return register


def later(key: str, *names: str, when: Callable[[Event], bool] = lambda event: True) -> Callable[[Reaction], Reaction]:
    """The reaction runs in a worker after the commit, until it succeeds.

    It may only use the database: to call another server, queue a job. Waiting events store `key`, so it
    must not change between releases.
    """

    def register(reaction: Reaction) -> Reaction:
        later_reactions[key] = reaction
        for name in names:
            _later[name][key] = when
        return reaction

    return register


def publish(name: str, payload: dict[str, Any], *, actor: Actor, contact_id: UUID | None = None) -> None:
    publish_all([draft(name, payload, contact_id)], actor=actor)


def draft(name: str, payload: dict[str, Any], contact_id: UUID | None = None) -> Event:
    # Reactions see the same plain values whether they run now or from the stored row.
    return quickly(Event, name=name, payload=orjson.loads(to_json(payload)), contact_id=contact_id)


def publish_all(events: Sequence[Event], *, actor: Actor) -> None:
    assert connection.in_atomic_block, "An event must commit with the change that it reports."
    caused_by = actor.to_json()
    for event in events:
        event.caused_by = caused_by
        event.pending = [key for key, applies in _later[event.name].items() if applies(event)]
        event.due_at = event.created_at if event.pending else None
    # In bulk, an event that nobody waits for would only be a log line, written by the million.
    insert_all([event for event in events if event.pending] if actor.is_bulk else events)
    if any(event.pending for event in events):
        wake(Queue.QUICK)
    announce_contacts({event.contact_id for event in events if event.contact_id})
    for event in events:
        for reaction in _at_once[event.name]:
            reaction(event)
