from uuid import UUID

from django import template
from django.db.models import Q, QuerySet

from crm.contacts.models import Contact
from nukipa.core.prepared import prepared
from nurture.messaging.models import Message, MessageStatus
from nurture.messaging.transports import sending_connection

register = template.Library()


@prepared
def _unsent_to(contact_id: UUID) -> QuerySet[Message]:
    waiting = Q(status__in=[MessageStatus.PENDING, MessageStatus.SENDING])
    to_check = Q(status__in=[MessageStatus.UNKNOWN, MessageStatus.FAILED], is_dismissed=False)
    refused = Q(status=MessageStatus.BLOCKED, sequence=None, is_dismissed=False)
    unsent = Message.objects.filter(waiting | to_check | refused, contact_id=contact_id)
    return unsent.select_related("sequence", "step").order_by("-id")[:10]


@register.simple_tag
def unsent_messages(contact: Contact) -> list[Message]:
    """The answer to "why has this not been sent?"."""
    return _unsent_to(contact.pk)


@register.filter
def has_provider(channel: str) -> bool:
    return sending_connection(channel) is not None
