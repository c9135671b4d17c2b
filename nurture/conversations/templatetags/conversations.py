from typing import Any

from django import template

from crm.contacts.models import Contact
from nukipa.core.prepared import prepared
from nurture.conversations.models import ARMED, Timer
from nurture.conversations.states import conversation_with

register = template.Library()
_armed_for = prepared(lambda contact_id: Timer.objects.filter(ARMED, contact_id=contact_id))


@register.simple_tag
def talk_with(contact: Contact) -> dict[str, Any]:
    return {"conversation": conversation_with(contact), "timers": lambda: _armed_for(contact.pk)}
