from django.db.models import QuerySet

from nukipa.core.personal_data import Subject, declare
from nurture.messaging.models import Message
from nurture.sms.models import Receipt


def _receipts(subject: Subject) -> QuerySet[Receipt]:
    return Receipt.objects.filter(
        external_id__in=Message.objects.filter(contact_id__in=subject.ids).values("external_id")
    )


declare(Receipt, "Delivery receipts", deleted=True, find=_receipts)
