"""Makes one contact of two, in one transaction.

Apps join in by two events. At `crm.contact.merging` both still exist: an app settles what may exist only once for
a contact, or refuses. Then every row that points at the duplicate is moved. At `crm.contact.merged` one is left.
"""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import connection, transaction

from crm.consents import ledger
from crm.consents.models import Consent, ConsentType
from crm.contacts import identity
from crm.contacts.edits import apply_fields
from crm.contacts.models import Contact, OtherAddress
from crm.contacts.services import lock_contacts, save_edits
from crm.duplicates import finding
from crm.duplicates.blending import Blend, blend, lines
from crm.duplicates.models import FormerContact
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict, invalid
from nukipa.core.events.models import Event
from nukipa.core.events.services import publish
from nukipa.core.ids import new_id
from nukipa.core.jobs.models import Job
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.notifications.models import Notification
from nukipa.core.tenancy.scope import lock_name

CLEANERS = {"duplicate": values.reference_to(Contact, required=True)}


def why_not(survivor: Contact, duplicate: Contact) -> str:
    if survivor.erased_at or duplicate.erased_at:
        return "One of them was erased, and must not be linked to a person again."
    if survivor.is_test != duplicate.is_test:
        return "One is a test contact and the other is real. Their messages must not be mixed."
    return ""


@transaction.atomic
def merge(actor: Actor, survivor_id: UUID, given: Mapping[str, Any]) -> Contact:
    actor.require(Role.REP)
    lock_name("companies", "identities")  # Nobody finds or takes either one's addresses meanwhile.
    Contact.objects.only("id").get(pk=survivor_id)
    fields = values.clean_fields(given, CLEANERS, required=["duplicate"])
    if (duplicate_id := fields["duplicate"].pk) == survivor_id:
        raise invalid("duplicate", "This is the same contact, or it has been merged into it already.")
    locked = {contact.pk: contact for contact in lock_contacts([survivor_id, duplicate_id])}
    if len(locked) < 2:
        raise Conflict("One of them has just been deleted.")
    survivor, duplicate = locked[survivor_id], locked[duplicate_id]
    if refusal := why_not(survivor, duplicate):
        raise Conflict(refusal)
    known = [line.name for line in lines(survivor, duplicate)]
    field_names = values.list_of(lambda each: values.choice(each, known), most=1000)
    take, keep = (values.clean_field(name, given.get(name), field_names) for name in ("take", "keep"))
    if both := set(take) & set(keep):
        raise invalid("keep", f"{min(both)} is also in take.")

    blended = blend(survivor, duplicate, take, keep)
    withdrawals = _withdrawals(survivor) | _withdrawals(duplicate)
    ids = {"contact_id": survivor_id, "duplicate_id": duplicate_id}
    publish("crm.contact.merging", ids | {"both": list(ids.values())}, actor=actor, contact_id=survivor_id)
    _move_rows(actor, survivor_id, duplicate_id)
    _save(actor, survivor, duplicate, blended)
    _renew(actor, survivor, withdrawals)
    states = [survivor.lead_state, duplicate.lead_state]
    publish("crm.contact.merged", ids | {"lead_states": states}, actor=actor, contact_id=survivor_id)
    announce(EVERYTHING)
    return Contact.objects.get(pk=survivor_id)


def _move_rows(actor: Actor, survivor_id: UUID, duplicate_id: UUID) -> None:
    finding.hand_over(duplicate_id, survivor_id)
    OtherAddress.objects.filter(contact_id__in=[survivor_id, duplicate_id]).delete()
    for unlinked in (Job.objects.all(), Notification.objects.all(), Event.objects.exclude(due_at=None)):
        unlinked.filter(contact_id=duplicate_id).update(contact_id=survivor_id)
    # The app cannot change a timeline or a ledger. This function changes whose they are, and nothing else.
    with connection.cursor() as cursor:
        cursor.execute("SELECT merge_contacts(%s, %s, %s, %s)", [survivor_id, duplicate_id, actor.user_id, new_id()])
    FormerContact.objects.create(id=duplicate_id, contact_id=survivor_id)


def _save(actor: Actor, survivor: Contact, duplicate: Contact, blended: Blend) -> None:
    plain = dict(blended.values)
    moves = {name: to for name in ("stage", "status") if (to := plain.pop(name)) != getattr(survivor, name)}
    tags = survivor.tags + [tag for tag in duplicate.tags if tag not in survivor.tags]
    edit = apply_fields(survivor, moves | {"reason": "Two records of this person were merged."})
    edit.set(**plain, tags=tags)
    if {"email", "phone"} & edit.changes.keys():
        identity.check_still_distinct(survivor)
    edit.note("merge", {"duplicate_id": duplicate.pk, "name": str(duplicate), "set_aside": blended.set_aside})
    save_edits(actor, [edit])
    OtherAddress.objects.bulk_create(OtherAddress(contact=survivor, address=each) for each in survivor.other_addresses)


def _withdrawals(contact: Contact) -> dict[tuple[str, bool], Consent]:
    """The entries that make a consent withdrawn, by type and by whether it was the person's own word."""
    standing = ledger.Standing(contact.pk)
    entries = contact.consents.filter(consent_type__in=filter(standing.is_withdrawn, ConsentType.values)).order_by("id")
    own = {entry.consent_type: entry for entry in entries if entry.by_the_person}
    standing_entries = (*standing.latest.values(), *own.values())
    return {(each.consent_type, each.by_the_person): each for each in standing_entries if not each.granted}


def _renew(actor: Actor, survivor: Contact, withdrawals: dict[tuple[str, bool], Consent]) -> None:
    """In one ledger, a later yes on the other record would outrank a no. The no is entered again after it."""
    still_standing = _withdrawals(survivor)
    for key, entry in withdrawals.items():
        if key not in still_standing:
            kept = {name: getattr(entry, name) for name in ("consent_type", "source", "by_the_person", "granted")}
            ledger.write(actor, survivor, **kept, wording="Withdrawn on a record that was merged with this one.")
