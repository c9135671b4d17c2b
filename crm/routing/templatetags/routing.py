from django import template

from crm.contacts.models import Contact
from crm.routing import responses
from crm.routing.models import FirstResponse
from nukipa.core.prepared import prepared

register = template.Library()
_owed_to = prepared(lambda contact_id: responses.owed().filter(contact_id=contact_id))


@register.simple_tag
def response_owed_to(contact: Contact) -> FirstResponse | None:
    return _owed_to.first(contact.pk)
