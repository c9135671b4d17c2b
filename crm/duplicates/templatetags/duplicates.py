from uuid import UUID

from django import template
from django.db.models import QuerySet

from crm.contacts.models import Contact
from crm.duplicates import finding
from crm.duplicates.models import Suggestion
from nukipa.core.prepared import prepared

register = template.Library()


@prepared
def _a_pair_with(contact_id: UUID) -> QuerySet[Suggestion, tuple[UUID, UUID]]:
    return finding.open_suggestions().filter(finding.involving(contact_id)).values_list("first_id", "second_id")[:1]


@register.simple_tag
def twin_of(contact: Contact) -> UUID | None:
    return next((pk for ids in _a_pair_with(contact.pk) for pk in ids if pk != contact.pk), None)
