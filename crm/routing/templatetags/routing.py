from django import template

from crm.contacts.models import Contact
from crm.routing import responses
from crm.routing.models import FirstResponse

register = template.Library()


@register.simple_tag
def response_owed_to(contact: Contact) -> FirstResponse | None:
    return responses.owed().filter(contact=contact).first()
