from typing import Any

from django import template

from crm.contacts.models import Contact
from nurture.conversations.models import ARMED
from nurture.conversations.states import conversation_with

register = template.Library()


@register.simple_tag
def talk_with(contact: Contact) -> dict[str, Any]:
    return {"conversation": conversation_with(contact), "timers": contact.timers.filter(ARMED)}
