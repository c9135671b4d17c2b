from uuid import UUID

from django.db import transaction

from crm.consents import opt_outs, suppressions, tokens
from crm.consents.models import AddressKind, Refusal, Suppression
from crm.contacts.models import Contact
from nukipa.core.actors import Actor
from nukipa.core.successors import successor_of

PURPOSE = "u"
THE_PERSON = Actor.system("unsubscribe", label="The lead")


def unsubscribe_link(contact: Contact, address: str) -> str:
    return tokens.link(PURPOSE, contact.pk.bytes + bytes.fromhex(suppressions.address_hash(address)))


@transaction.atomic
def unsubscribe(content: bytes, ip_address: str | None) -> None:
    """Closes the address that was mailed, and the one that the contact has now."""
    contact_id, mailed_hash = UUID(bytes=content[:16]), content[16:].hex()
    contact_id = successor_of(contact_id) or contact_id
    current = Contact.objects.filter(pk=contact_id).values_list("email", flat=True).first()
    holders = opt_outs.lock_holders(current, also=contact_id)
    mailed = Suppression(
        address_kind=AddressKind.EMAIL, address_hash=mailed_hash, reason=Refusal.OPT_OUT, source=THE_PERSON.source
    )
    Suppression.objects.bulk_create([mailed], ignore_conflicts=True)
    suppressions.suppress([(current, Refusal.OPT_OUT)], THE_PERSON.source)
    opt_outs.apply_refusal(THE_PERSON, holders, "email", Refusal.OPT_OUT, ip_address=ip_address)
