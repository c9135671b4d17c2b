from uuid import UUID

from django import template
from django.db.models import Q, QuerySet

from crm.companies.models import Company
from crm.contacts.models import Contact
from crm.deals import pipeline
from crm.deals.models import Deal
from crm.deals.money import money
from nukipa.core.prepared import prepared

register = template.Library()

register.filter("money", money)


@prepared
def _newest_of(contact_id: UUID | None, company_id: UUID | None) -> QuerySet[Deal]:
    return Deal.objects.filter(Q(contact_id=contact_id) | Q(company_id=company_id)).order_by("-id")[:20]


@register.simple_tag
def deals_of(party: Contact | Company) -> list[Deal]:
    return _newest_of(party.pk, None) if isinstance(party, Contact) else _newest_of(None, party.pk)


@register.simple_tag
def deal_stages() -> list[tuple[str, str]]:
    return list(pipeline.stages().items())
