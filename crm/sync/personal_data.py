from typing import Any

from django.db.models import QuerySet

from crm.contacts.models import Contact
from crm.sync import links
from crm.sync.models import SYSTEMS, LinkState, SyncConflict, SyncLink, SyncNotice
from crm.sync.vendors import VENDORS
from nukipa.core.personal_data import Subject, declare, recipients


def _keep_only_ids(subject: Subject, rows: QuerySet[Any]) -> None:
    """By its id a record is left alone, whatever address it has there later."""
    rows.filter(remote_id=None).delete()
    for link in rows.all():
        links.bury(link)
    for contact in Contact.objects.filter(pk=subject.contact_id):
        for provider in VENDORS:
            for remote_id in links.own_ids(contact, provider).values():
                if len(remote_id) <= 100 and (link := links.link_to(provider, remote_id)).contact_id is None:
                    link.contact = contact
                    links.bury(link)


def _systems(subject: Subject) -> list[str]:
    rows = SyncLink.objects.filter(contact_id__in=subject.ids).exclude(remote_id=None).exclude(state=LinkState.DELETED)
    contacts = Contact.objects.filter(pk=subject.contact_id)
    by_id = {provider for contact in contacts for provider in VENDORS if links.own_ids(contact, provider)}
    return sorted(SYSTEMS[provider] for provider in by_id.union(rows.values_list("provider", flat=True)))


declare(
    SyncConflict,
    "Sync conflicts",
    exported=["field", "ours", "theirs", "ours_changed_at", "theirs_changed_at"],
    deleted=True,
    find=lambda subject: SyncConflict.objects.filter(link__contact_id__in=subject.ids),
)
declare(
    SyncLink,
    "Records in other CRMs",
    exported=["provider", "remote_id", "state", "agreed", "problem", "created_at"],
    erase=_keep_only_ids,
)
declare(SyncNotice, "Changes waiting to be synced", deleted=True)
recipients.append(_systems)
