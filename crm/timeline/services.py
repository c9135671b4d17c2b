from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db import connection
from django.utils import timezone

from crm.contacts.models import Contact
from crm.timeline.kinds import kinds
from crm.timeline.models import Activity
from nukipa.core.actors import Actor
from nukipa.core.events.models import Event
from nukipa.core.events.services import draft, publish_all
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import insert_all, insert_while, quickly, update_rows
from nukipa.core.tenancy.scope import lock_name

DIRECT_SOURCES = {"agent", "mcp", "dashboard", "admin", "api", "form", "sms", "email", "unsubscribe", "double_opt_in"}


@dataclass(frozen=True)
class Entry:
    contact: Contact
    kind: str
    body: dict[str, Any] = field(default_factory=dict)
    dedupe_key: str | None = None
    previous_state: str | None = None
    new_state: str | None = None
    # Where someone other than the one who records it is the cause, such as the scoring rules.
    actor: Actor | None = None


def record(
    actor: Actor, entries: Sequence[Entry], saving: Sequence[str] = (), events: Sequence[Event] = ()
) -> list[Activity]:
    """Appends to the timelines of locked contacts.

    The fields in `saving` are written in the same statement as `last_activity_at`, because each update of a
    contact touches all its indexes. A contact that is new is inserted.
    """
    assert connection.in_atomic_block
    if unknown := {entry.kind for entry in entries} - kinds.keys():
        raise ValueError(f"Not a kind of activity: {unknown}")
    now = timezone.now()
    contacts = list({entry.contact.pk: entry.contact for entry in entries}.values())
    for contact in contacts:
        contact.last_activity_at = now
    engaged = [entry.contact for entry in entries if _is_by_them_or_a_rep(entry, entry.actor or actor)]
    for contact in engaged:
        contact.engaged_at, contact.archived_at = now, None
    if engaged:
        saving = [*saving, "engaged_at", "archived_at"]
    update_rows([contact for contact in contacts if not contact._state.adding], ["last_activity_at", *saving])
    new = [contact for contact in contacts if contact._state.adding]
    activities, logged = insert_while(new, lambda: _rows_for(entries, actor, now))
    insert_all(activities)
    publish_all([*events, *logged], actor=actor)
    return activities


def _rows_for(entries: Sequence[Entry], actor: Actor, now: datetime) -> tuple[list[Activity], list[Event]]:
    activities = [_activity(entry, actor, now) for entry in entries]
    return activities, list(map(_logged, activities))


def _is_by_them_or_a_rep(entry: Entry, actor: Actor) -> bool:
    return not actor.is_bulk and (actor.source in DIRECT_SOURCES or kinds[entry.kind].signal is not None)


def _emptied(body: dict[str, Any]) -> dict[str, Any]:
    """Work that was under way when the person was erased leaves only what replay reads."""
    return {"erased": True, **{name: body[name] for name in ("label", "state") if name in body}}


def _activity(entry: Entry, actor: Actor, now: datetime) -> Activity:
    return quickly(
        Activity,
        contact_id=entry.contact.pk,
        kind=entry.kind,
        body=_emptied(entry.body) if entry.contact.erased_at else entry.body,
        dedupe_key=entry.dedupe_key,
        previous_state=entry.previous_state,
        new_state=entry.new_state,
        created_at=now,
        **(entry.actor or actor).columns(),
    )


def _logged(activity: Activity) -> Event:
    payload = {
        "activity_id": activity.pk,
        "contact_id": activity.contact_id,
        "kind": activity.kind,
        "actor_kind": activity.actor_kind,
    }
    return draft("crm.activity.logged", payload, activity.contact_id)


_with_key = prepared(lambda dedupe_key: Activity.objects.filter(dedupe_key=dedupe_key))


def already_recorded(dedupe_key: str | None) -> Activity | None:
    """Call first in the transaction. Others who bring the same key wait here until it ends."""
    if dedupe_key is None:
        return None
    lock_name(f"activity {dedupe_key}")
    return _with_key.first(dedupe_key)
