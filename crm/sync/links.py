"""Finding, parking, moving and ending the link between a contact and a record."""

from collections.abc import Collection
from uuid import UUID

from django.db import transaction
from django.db.models import Q, TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Cast

from crm.contacts.edits import Edit
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact, save_edits
from crm.sync.models import SYSTEMS, LinkState, SyncLink
from nukipa.core.actors import Actor


def actor_for(provider: str) -> Actor:
    return Actor.system("sync", SYSTEMS[provider])


def own_ids(contact: Contact, provider: str) -> dict[str, str]:
    """The main id, and those that merges have added."""
    return {
        key: value
        for key, value in contact.external_ids.items()
        if key == provider or (key.removeprefix(f"{provider}_").isdecimal() and key.startswith(provider))
    }


def holders(provider: str, remote_ids: Collection[str]) -> dict[str, UUID]:
    """Who has these in `external_ids`, as after an import. No index serves it, so ask for a page at a time."""
    if not remote_ids:
        return {}
    keys = {"main": provider, "second": f"{provider}_2", "third": f"{provider}_3"}
    texts = {name: Cast(KT(f"external_ids__{key}"), TextField()) for name, key in keys.items()}
    wanted = Q(main__in=remote_ids) | Q(second__in=remote_ids) | Q(third__in=remote_ids)
    rows = Contact.objects.alias(**texts).filter(wanted).order_by("-id").only("external_ids")
    return {value: contact.pk for contact in rows for value in own_ids(contact, provider).values()}


def link_to(provider: str, remote_id: str) -> SyncLink:
    """Unsaved if there is none."""
    found = SyncLink.objects.filter(provider=provider, remote_id=remote_id).first()
    return found or SyncLink(provider=provider, remote_id=remote_id)


def bury(link: SyncLink) -> None:
    """Only the id is left, by which the record is known and left alone."""
    link.state, link.agreed, link.problem, link.refused = LinkState.ERASED.value, {}, "", ""
    link.save()
    link.conflicts.all().delete()


def is_buried(provider: str, spellings: Collection[str]) -> bool:
    """An import may have given another spelling of the id than the one that they send."""
    return SyncLink.objects.filter(provider=provider, remote_id__in=spellings, state=LinkState.ERASED).exists()


def set_main_id(edit: Edit, provider: str, remote_id: str) -> None:
    seconds = own_ids(edit.contact, provider)
    others = {key: value for key, value in edit.contact.external_ids.items() if seconds.get(key) != remote_id}
    edit.set(external_ids=others | {provider: remote_id})


@transaction.atomic
def retire(provider: str, remote_id: str, contact_id: UUID | None, successor: str | None = None) -> bool:
    """The record is gone, and the contact stays. Says whether that has left a contact unlinked."""
    contact_id = link_to(provider, remote_id).contact_id or contact_id
    contact = lock_contact(contact_id) if contact_id else None
    link, heir = link_to(provider, remote_id), link_to(provider, successor) if successor else None
    if link.state == LinkState.ERASED or (contact and contact.erased_at):
        if heir and heir._state.adding:
            heir.contact = contact
            bury(heir)
        return False
    if contact is None:
        SyncLink.objects.filter(pk=link.pk).delete()
        return False
    if link.state == LinkState.DELETED:
        return False
    edit, own = Edit(contact), own_ids(contact, provider)
    gone = {key for key, value in own.items() if value in (remote_id, remote_id[:15])}
    edit.set(external_ids={key: value for key, value in contact.external_ids.items() if key not in gone})
    if heir and successor and heir.contact_id in (None, contact.pk) and heir.state != LinkState.ERASED:
        heir.contact, heir.agreed = contact, heir.agreed or link.agreed
        heir.save()
        if provider not in contact.external_ids:
            set_main_id(edit, provider, successor)
    else:
        successor = None
    link.contact, link.state, link.agreed, link.problem = contact, LinkState.DELETED.value, {}, ""
    link.save()
    link.conflicts.all().delete()
    edit.note("sync_in", {"provider": provider, "action": "moved" if successor else "unlinked"})
    save_edits(actor_for(provider), [edit])
    return successor is None
