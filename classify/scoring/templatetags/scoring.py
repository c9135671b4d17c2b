from typing import Any

from django import template

from classify.scoring.policy import current_policy
from classify.scoring.rules import COMPONENTS
from crm.contacts.models import Contact

register = template.Library()


@register.simple_tag
def score_parts(contact: Contact) -> list[dict[str, Any]]:
    weights = current_policy().weights
    return [
        {
            "name": name,
            "points": contact.score_breakdown.get(name, 0),
            "weight": weights[name],
            "reasons": [reason for reason in contact.score_reasons if reason["component"] == name],
        }
        for name in COMPONENTS
    ]
