from django import template

from crm.companies.models import Company
from crm.contacts.models import Contact
from crm.deals import pipeline
from crm.deals.models import Deal
from crm.deals.money import money

register = template.Library()
register.filter("money", money)


@register.simple_tag
def deals_of(party: Contact | Company) -> list[Deal]:
    return list(party.deals.order_by("-id")[:20])


@register.simple_tag
def deal_stages() -> list[tuple[str, str]]:
    return list(pipeline.stages().items())
