"""What an admin does about conflicts and parked records."""

from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from crm.contacts import services as contacts
from crm.sync import fields, running
from crm.sync.models import SyncConflict, SyncLink
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.connections.models import Connection
from nukipa.core.connections.services import find_connection
from nukipa.core.errors import Conflict
from nukipa.core.live.announcements import announce

SIDES = ["ours", "theirs"]


def open_conflicts() -> QuerySet[SyncConflict]:
    connected = Connection.objects.values("provider")
    return SyncConflict.objects.filter(link__provider__in=connected).select_related("link__contact")


def parked() -> QuerySet[SyncLink]:
    connected = Connection.objects.values("provider")
    return SyncLink.objects.filter(provider__in=connected).exclude(problem="").select_related("contact")


def _connection_of(link: SyncLink) -> Connection:
    if (connection := find_connection(link.provider)) is None:
        raise Conflict(f"{link.system} is no longer connected.")
    return connection


@transaction.atomic
def resolve_conflict(actor: Actor, conflict_id: UUID, keep: Any) -> None:
    actor.require(Role.ADMIN)
    seen = open_conflicts().get(pk=conflict_id)
    keep = values.clean_field("keep", keep, lambda side: values.choice(side, SIDES))
    contact_id = seen.link.contact_id
    assert contact_id
    if keep == "theirs":
        contacts.update_contact(actor, contact_id, fields.for_contact({seen.field: seen.theirs}))
    contact = contacts.lock_contact(contact_id)
    conflict = open_conflicts().get(pk=conflict_id)  # Again under the lock, for which an erasure waits too.
    link = conflict.link
    # As if both had had their value, so that ours, if it differs, is the one change left.
    ours = fields.value_of(contact, conflict.field) if keep == "theirs" else seen.theirs
    link.agreed[conflict.field] = [ours, seen.theirs]
    link.save(update_fields=["agreed"])
    conflict.delete()
    record(actor, [Entry(contact, "sync_decided", {"provider": link.provider, "field": seen.field, "kept": keep})])
    running.notice(_connection_of(link), [str(link.remote_id)])
    announce("sync")


@transaction.atomic
def retry(actor: Actor, link_id: UUID) -> None:
    actor.require(Role.ADMIN)
    link = SyncLink.objects.get(pk=link_id)
    if not link.problem:
        raise Conflict("This record is not parked.")
    if link.remote_id:
        SyncLink.objects.filter(pk=link.pk).update(problem="", refused="")
        running.notice(_connection_of(link), [link.remote_id])
    else:
        link.delete()
        running.notice(_connection_of(link), contact_id=link.contact_id)
    announce("sync")
