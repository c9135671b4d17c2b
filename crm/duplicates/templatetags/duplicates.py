from uuid import UUID

from django import template

from crm.contacts.models import Contact
from crm.duplicates import finding

register = template.Library()


@register.simple_tag
def twin_of(contact: Contact) -> UUID | None:
    pair = finding.open_suggestions().filter(finding.involving(contact.pk)).values_list("first_id", "second_id")[:1]
    return next((pk for ids in pair for pk in ids if pk != contact.pk), None)
