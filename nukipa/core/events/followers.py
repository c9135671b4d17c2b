"""For a reaction that is far cheaper for many events at once. One by one, an import's would hold up all behind."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.db.models.fields.json import KT
from django.db.models.lookups import Exact

from nukipa.core.events.models import Event
from nukipa.core.prepared import Prepared, prepared, prepared_update

_acknowledge = prepared_update(lambda ids: (Event.objects.filter(pk__any=ids), {"pending": [], "due_at": None}))


@cache
def _followers(key: str, most: int) -> Prepared[Any, Event]:
    def query(leader_id: UUID, due_at: datetime, source: str) -> QuerySet[Event]:
        upcoming = Event.objects.filter(due_at__gte=due_at).order_by("due_at").values("pk")[:most]
        alike = Event.objects.filter(Exact(KT("caused_by__source"), source), pk__in=upcoming, pending=[key], attempts=0)
        return alike.exclude(pk=leader_id).order_by("id").select_for_update(skip_locked=True)

    return prepared(query)


def take_followers(
    event: Event, key: str, most: int, choose: Callable[[list[Event]], list[Event]] = list
) -> list[Event]:
    """Takes over the next events of the same source that wait only for this reaction.

    An event that has failed before neither leads nor follows, so that one bad event cannot keep failing others.
    """
    if event.pending != [key] or event.attempts:
        return []
    followers = choose(_followers(key, most)(event.pk, event.due_at, event.actor.source))
    if followers and event.actor.is_bulk:  # These were stored only for this reaction.
        Event.objects.filter(pk__any=[each.pk for each in followers]).delete()
    elif followers:
        _acknowledge([each.pk for each in followers])
    return followers
