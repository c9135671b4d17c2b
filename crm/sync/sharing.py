"""Who may be given to another system."""

from crm.consents.ledger import Standing
from crm.consents.models import ConsentType
from crm.contacts.models import Contact


def may_leave(contact: Contact) -> bool:
    if contact.erased_at or contact.is_test:
        return False
    if not Contact.objects.filter(pk=contact.pk, erased_at=None).exists():  # It may have been read a batch ago.
        return False
    return not Standing(contact.pk).is_withdrawn(ConsentType.THIRD_PARTY)
