"""How far a person's START reaches."""

from datetime import datetime, timedelta

from django.db.models import Q

from crm.consents.models import Suppression
from crm.consents.suppressions import address_hash
from crm.contacts.models import Contact
from nurture.messaging.models import Direction, Message

# The text and the consent that it gives are stored in one transaction.
SAME_MOMENT = timedelta(minutes=1)


def still_stands(contact: Contact, started_at: datetime) -> bool:
    """It speaks only for the number that sent it, and only against a no that came before it."""
    texts = Message.objects.filter(
        contact__phone=contact.phone, direction=Direction.INBOUND, their_address=contact.phone
    )
    closed_since = Suppression.objects.filter(address_hash=address_hash(str(contact.phone)), created_at__gt=started_at)
    may_raise_the_flag = Q(kind="field_update", body__changed__do_not_contact__to=True) | Q(kind="merge")
    return (
        texts.filter(created_at__range=(started_at - SAME_MOMENT, started_at + SAME_MOMENT)).exists()
        and not closed_since.exists()
        and not contact.activities.filter(may_raise_the_flag, created_at__gt=started_at).exists()
    )
