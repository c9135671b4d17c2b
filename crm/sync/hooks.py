from datetime import timedelta
from typing import Any

from crm.contacts.models import Contact
from crm.sync import fields, running
from crm.sync.models import SYSTEMS, SyncConflict, SyncLink, SyncRun
from crm.sync.providers import PROVIDERS
from crm.sync.vendors import VENDORS
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.connections.providers import add_provider
from nukipa.core.connections.services import all_connections
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, later
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.services import job_kind
from nukipa.core.work import Queue

for provider in PROVIDERS:
    add_provider(provider)
job_kind(running.JOB_KIND, Queue.OUTSIDE, most_attempts=8)(running.sync_job)
expire(SyncRun.objects.all(), after=timedelta(days=30))


def _is_worth_sending_now(event: Event) -> bool:
    """Bulk changes wait for the next poll."""
    return not event.actor.is_bulk and bool(VENDORS.keys() & all_connections().keys())


@later("sync", "crm.contact.created", "crm.contact.updated", when=_is_worth_sending_now)
def send_soon(event: Event) -> None:
    if event.contact_id and Contact.objects.filter(pk=event.contact_id, erased_at=None, is_test=False).exists():
        for name, connection in all_connections().items():
            if name in VENDORS and connection.config.get("direction") != "inbound":
                running.notice(connection, contact_id=event.contact_id)


@at_once("crm.contact.merging")
def forget_what_the_merge_outdates(event: Event) -> None:
    """Both links stay. A conflict or a refusal that still holds is found again."""
    SyncConflict.objects.filter(link__contact_id__in=event.payload["both"]).delete()
    own = SyncLink.objects.filter(contact_id__in=event.payload["both"])
    own.filter(remote_id=None).delete()
    own.exclude(problem="").update(problem="", refused="")


def _facts(body: dict[str, Any]) -> list[tuple[str, str]]:
    titles = {"fields": "Fields", "conflicts": "Changed on both sides", "unreadable": "Left out as not valid"}
    return [(title, ", ".join(map(_label, body[key]))) for key, title in titles.items() if body.get(key)]


def _label(name: str) -> str:
    return fields.LABELS.get(name, name.removeprefix(fields.CUSTOM))


@activity_kind("sync_in", "import")
def sync_in(body: dict[str, Any]) -> Story:
    headline = {
        "created": "Came from {}",
        "updated": "Updated from {}",
        "linked": "Linked to its record in {}",
        "moved": "Its record in {} was merged or converted, and the link has followed",
        "unlinked": "Its record in {} was deleted, and is no longer synced",
    }[body["action"]]
    return Story(headline.format(SYSTEMS[body["provider"]]), facts=_facts(body))


@activity_kind("sync_out", "export")
def sync_out(body: dict[str, Any]) -> Story:
    return Story(f"{body['action'].capitalize()} in {SYSTEMS[body['provider']]}", facts=_facts(body))


@activity_kind("sync_decided", "merge")
def sync_decided(body: dict[str, Any]) -> Story:
    whose = "our" if body["kept"] == "ours" else f"{SYSTEMS[body['provider']]}'s"
    return Story(f"{_label(body['field'])} had changed on both sides, and {whose} value was kept")
