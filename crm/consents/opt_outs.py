"""A no, from the person or from their mail server. Each takes effect in its caller's transaction."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db import transaction

from crm.consents import ledger, suppressions
from crm.consents.models import ConsentSource, ConsentType, Refusal
from crm.contacts import identity
from crm.contacts.edits import apply_fields
from crm.contacts.models import Contact
from crm.contacts.services import save_edits
from crm.timeline.services import Entry, record
from nukipa.core.actors import Actor
from nukipa.core.events.services import publish


def lock_holders(address: str | None, also: UUID | None = None) -> list[Contact]:
    """Everyone with this email or phone. Nobody can take the address meanwhile."""
    identity.hold_identity(address, None)
    return identity.lock_all_having(address, also)


@transaction.atomic
def refuse_address(actor: Actor, address: str, reason: Refusal, contact_id: UUID | None = None, **proof: Any) -> None:
    """`contact_id` is whom we wrote to, who may have another address by now."""
    holders = lock_holders(address, contact_id)
    suppressions.suppress([(address, reason)], actor.source)
    apply_refusal(actor, holders, "email" if "@" in address else "phone", reason, **proof)


def apply_refusal(actor: Actor, contacts: Sequence[Contact], address_kind: str, reason: Refusal, **proof: Any) -> None:
    consent_type, flag = (
        (ConsentType.MARKETING_EMAIL, "email_opted_out")
        if address_kind == "email"
        else (ConsentType.SMS, "do_not_contact")
    )
    for contact in contacts:
        payload = {"contact_id": contact.pk, "address_kind": address_kind, "reason": reason.value}
        if reason not in (Refusal.OPT_OUT, Refusal.COMPLAINT):
            record(actor, [Entry(contact, "address_closed", payload)])
            publish("crm.address.refused", payload, actor=actor, contact_id=contact.pk)
            continue
        standing = ledger.Standing(contact.pk)
        latest = standing.latest.get(consent_type)
        if getattr(contact, flag) and latest and latest.by_the_person and not latest.granted:
            continue
        # First, so that what it ends is put down to the person, and not to the flag.
        publish("crm.address.refused", payload, actor=actor, contact_id=contact.pk)
        own = {"source": ConsentSource.MESSAGE.value, "by_the_person": True, "wording": reason.label.capitalize()}
        ledger.write(actor, contact, consent_type=consent_type.value, granted=False, **own | proof)
        save_edits(actor, [apply_fields(contact, {flag: True})])
