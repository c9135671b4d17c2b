"""Writes one contact to their side, and notes what became of it."""

import hashlib
import json
from uuid import UUID

from django.db import transaction

from crm.contacts.edits import Edit
from crm.contacts.models import Contact
from crm.contacts.services import OPT_OUTS, lock_contact, save_edits
from crm.sync import fields, links
from crm.sync.fields import Values
from crm.sync.models import SyncLink
from crm.sync.sharing import may_leave
from crm.sync.vendors.base import Rejected, Remote, Vendor
from nukipa.core.successors import successor_of


def values_of(vendor: Vendor, contact: Contact, remote_id: str | None) -> Values:
    ours = {name: fields.value_of(contact, name) for name in vendor.map}
    return {name: value for name, value in ours.items() if vendor.can_write(remote_id, name, value)}


def digest(vendor: Vendor, contact: Contact) -> str:
    said = [[name, theirs, fields.value_of(contact, name)] for name, theirs in sorted(vendor.map.items())]
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()


def has_news(vendor: Vendor, contact: Contact, link: SyncLink) -> bool:
    """Whether to ask them at all."""
    if link.refused == digest(vendor, contact):
        return False
    known = {name: pair[0] for name, pair in link.agreed.items()}
    known |= {conflict.field: conflict.ours for conflict in link.conflicts.all()}
    ours = values_of(vendor, contact, link.remote_id)
    return any(name not in known or known[name] != value for name, value in ours.items())


def write(vendor: Vendor, contact_id: UUID, remote: Remote | None = None, send: Values | None = None) -> str | None:
    """With no `remote`, makes a record. Returns what to count."""
    contact = Contact.objects.filter(pk=contact_id).first()
    if contact is None or not may_leave(contact):
        return None
    ours = values_of(vendor, contact, remote.id if remote else None)
    try:
        if remote is None:
            sent = {name: value for name, value in ours.items() if value is not None}
            sent = {name: value for name, value in sent.items() if value or name not in OPT_OUTS}
            _written(vendor, contact_id, vendor.create(sent), ours, is_new=True)
            return "created_there"
        if not send or links.link_to(vendor.connection.provider, remote.id).refused == digest(vendor, contact):
            return None
        if send.keys() & set(vendor.together):
            send = _with_the_rest(vendor, remote, ours, send)
        _written(vendor, contact_id, vendor.update(remote, send), send, is_new=False)
        return "updated_there"
    except Rejected as error:
        park(vendor, contact, remote.id if remote else None, str(error))
        if remote and send and send.keys() > (flags := send.keys() & set(OPT_OUTS)) and flags:
            _send_opt_outs(vendor, contact, remote, dict.fromkeys(flags, True), str(error))
        return "parked"


def _with_the_rest(vendor: Vendor, remote: Remote, ours: Values, send: Values) -> Values:
    """A part that is not ours to change, such as one in conflict, goes back as they have it."""
    link = links.link_to(vendor.connection.provider, remote.id)
    disputed = set(link.conflicts.values_list("field", flat=True))
    rest = {name: ours[name] for name in vendor.together if name in ours and name not in disputed}
    return {name: remote.values[name] for name in vendor.together if name in disputed} | rest | send


def _send_opt_outs(vendor: Vendor, contact: Contact, remote: Remote, flags: Values, problem: str) -> None:
    """An opt-out does not wait for another field to be put right."""
    try:
        _written(vendor, contact.pk, vendor.update(remote, flags), flags, is_new=False)
    except Rejected:
        return
    park(vendor, contact, remote.id, problem)


@transaction.atomic
def _written(vendor: Vendor, contact_id: UUID, remote: Remote, sent: Values, is_new: bool) -> None:
    provider = vendor.connection.provider
    contact = lock_contact(successor_of(contact_id) or contact_id)
    link = links.link_to(provider, remote.id)
    link.contact = contact
    SyncLink.objects.filter(provider=provider, contact=contact, remote_id=None).delete()
    if contact.erased_at:
        links.bury(link)
        return
    theirs, disputed = fields.read(remote.values)[0], set(link.conflicts.values_list("field", flat=True))
    link.agreed |= {name: [value, theirs.get(name)] for name, value in sent.items() if name not in disputed}
    link.remote_changed_at = remote.changed_at
    if link.refused:
        link.problem = link.refused = ""
    link.save()
    edit = Edit(contact)
    if provider not in contact.external_ids:
        links.set_main_id(edit, provider, remote.id)
    names = [] if is_new else list(sent)
    edit.note("sync_out", {"provider": provider, "action": "created" if is_new else "updated", "fields": names})
    save_edits(links.actor_for(provider), [edit])


@transaction.atomic
def park(vendor: Vendor, contact: Contact, remote_id: str | None, reason: str) -> None:
    if lock_contact(contact.pk).erased_at is None:
        which: Values = {"provider": vendor.connection.provider, "contact": contact, "remote_id": remote_id}
        SyncLink.objects.update_or_create(**which, defaults={"problem": reason, "refused": digest(vendor, contact)})
