"""Turns published events into deliveries."""

import time
from collections.abc import Sequence
from uuid import UUID

from django.utils import timezone

from nukipa.core.events.followers import take_followers
from nukipa.core.events.models import Event
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import insert_all, quickly
from nukipa.core.tenancy.scope import forget, lock_name, once_per_scope, resolve
from nukipa.core.webhooks.catalogue import ERASED, data_of
from nukipa.core.webhooks.models import Delivery, Endpoint
from nukipa.core.work import Queue, wake

# Names the reaction, the lock on the set of endpoints, what a scope remembers of them, and the live topic.
WEBHOOKS = "webhooks"
BATCH = 2000
# So many events at once are bulk work whoever caused them, such as the scorer after a change of rules.
BURST = 100
REMEMBER_SECONDS = 10

_subscriptions = prepared(lambda: Endpoint.objects.filter(active=True).values_list("events", flat=True))


def is_wanted(event: Event) -> bool:
    """Asked for each row of an import, so the answer is remembered; not for long, as one job may run for hours."""
    wanted, until = once_per_scope(WEBHOOKS, _wanted_events)
    if time.monotonic() > until:
        forget(WEBHOOKS)
        return is_wanted(event)
    return event.name in wanted


def _wanted_events() -> tuple[set[str], float]:
    return {name for names in _subscriptions() for name in names}, time.monotonic() + REMEMBER_SECONDS


def queue_deliveries(event: Event) -> None:
    lock_name(WEBHOOKS, shared=True)
    events = _without_the_deleted([event, *take_followers(event, WEBHOOKS, BATCH)])
    is_bulk = event.actor.is_bulk or len(events) >= BURST
    endpoints, now = list(Endpoint.objects.filter(active=True)), timezone.now()
    insert_all(
        [
            quickly(
                Delivery,
                endpoint_id=endpoint.pk,
                event_id=each.pk,
                event=each.name,
                occurred_at=each.created_at,
                data=data_of(each),
                contact_id=_subject(each),
                is_background=is_bulk,
                due_at=now,
            )
            for each in events
            for endpoint in endpoints
            if each.name in endpoint.events
        ]
    )
    wake(Queue.OUTSIDE)
    announce(WEBHOOKS)


def _subject(event: Event) -> UUID | None:
    """Word of an erasure must outlive the contact."""
    return None if event.name == ERASED else event.contact_id


def _without_the_deleted(events: Sequence[Event]) -> list[Event]:
    named = list({contact_id for each in events if (contact_id := _subject(each))})
    existing = {None, *(resolve("hold_existing_contacts", named) if named else ())}
    return [each for each in events if _subject(each) in existing]
