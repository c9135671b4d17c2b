from django import template
from django.db.models import Q

from crm.contacts.models import Contact
from nurture.messaging.models import Message, MessageStatus
from nurture.messaging.transports import sending_connection

register = template.Library()


@register.simple_tag
def unsent_messages(contact: Contact) -> list[Message]:
    """The answer to "why has this not been sent?"."""
    waiting = Q(status__in=[MessageStatus.PENDING, MessageStatus.SENDING])
    to_check = Q(status__in=[MessageStatus.UNKNOWN, MessageStatus.FAILED], is_dismissed=False)
    refused = Q(status=MessageStatus.BLOCKED, sequence=None, is_dismissed=False)
    return list(
        contact.messages.filter(waiting | to_check | refused).select_related("sequence", "step").order_by("-id")[:10]
    )


@register.filter
def has_provider(channel: str) -> bool:
    return sending_connection(channel) is not None
