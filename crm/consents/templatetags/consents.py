from typing import Any

from django import template

from crm.consents.ledger import Standing
from crm.consents.models import ConsentType
from crm.contacts.models import Contact

register = template.Library()


@register.simple_tag
def consents_of(contact: Contact) -> dict[str, Any]:
    standing = Standing(contact.pk)
    rows = [(entry, standing.is_granted(name)) for name, entry in standing.latest.items()]
    return {"rows": rows, "types": ConsentType.choices}
