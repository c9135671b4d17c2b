from typing import Any

from django.db.models import QuerySet

from crm.contacts.models import Contact
from crm.sync import links
from crm.sync.models import SYSTEMS, LinkState, SyncConflict, SyncLink, SyncNotice, SyncRun, SyncState
from crm.sync.vendors import VENDORS
from nukipa.core.audit.models import AuditEntry
from nukipa.core.personal_data import Subject, declare, may_mention, recipients


def _keep_only_ids(subject: Subject, rows: QuerySet[Any]) -> None:
    """By its id a record is left alone, whatever address it has there later."""
    rows.filter(remote_id=None).delete()
    for link in rows.all():
        links.bury(link)


def _link_what_an_import_named(subject: Subject) -> None:
    """A record that is known only from `external_ids` would be forgotten with them."""
    for contact in Contact.objects.filter(pk__in=subject.ids):
        for provider in VENDORS:
            for remote_id in links.own_ids(contact, provider).values():
                if len(remote_id) <= 100 and (link := links.link_to(provider, remote_id)).contact_id is None:
                    link.contact = contact
                    links.bury(link)


def _systems(subject: Subject) -> list[str]:
    rows = SyncLink.objects.filter(contact_id__in=subject.ids).exclude(remote_id=None).exclude(state=LinkState.DELETED)
    contacts = Contact.objects.filter(pk__in=subject.ids)
    by_id = {provider for contact in contacts for provider in VENDORS if links.own_ids(contact, provider)}
    # Who was in a file is not recorded, so it counts for all who were here when it was fetched.
    fetched = AuditEntry.objects.filter(action="sync.file_downloaded")
    if any(fetched.filter(created_at__gte=contact.created_at).exists() for contact in contacts if not contact.is_test):
        by_id.add("csv")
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
    prepare=_link_what_an_import_named,
)
declare(SyncNotice, "Changes waiting to be synced", deleted=True)
declare(
    SyncState, "Sync progress", kept_because="It holds times and field names.", find=lambda _: SyncState.objects.none()
)
# The other side may quote anyone in what it answers.
may_mention[SyncLink] = ["problem"]
may_mention[SyncRun] = ["error"]
may_mention[SyncConflict] = ["ours", "theirs"]
recipients.append(_systems)
