"""Whose address may be given to a provider."""

from crm.consents.ledger import Standing
from crm.consents.models import ConsentType
from crm.contacts.models import Contact
from crm.contacts.services import lock_contacts


class Dropped(Exception):
    """The contact may not be enriched, or no longer. The message is shown to people."""


def why_not(contact: Contact) -> str:
    if contact.erased_at:
        return "This person has been erased."
    if contact.is_test:
        return "Test contacts are not looked up."
    if Standing(contact.pk).is_withdrawn(ConsentType.THIRD_PARTY):
        return "This person has withdrawn consent to sharing with third parties."
    if not contact.email and not (contact.company and contact.company.domain):
        return "A lookup needs an email address, or a company with a domain."
    return ""


def lock_unchanged(seen: Contact) -> Contact:
    """Anything may have happened while a provider was being asked."""
    contact = next(iter(lock_contacts([seen.pk])), None)
    if contact is None:
        raise Dropped("The lead was merged or deleted meanwhile.")
    if reason := why_not(contact):
        raise Dropped(reason)
    if contact.email != seen.email:
        raise Dropped("The lead's email address changed meanwhile.")
    return contact
