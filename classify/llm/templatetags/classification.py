from typing import Any

from django import template

from classify.llm.access import ai_access
from classify.llm.services import JOB_KIND
from crm.contacts.models import Contact
from nukipa.core.jobs.services import latest_job

register = template.Library()

HISTORY_SHOWN = 10


@register.simple_tag
def classification_of(contact: Contact) -> dict[str, Any]:
    history = list(contact.classifications.order_by("-requested_at", "-id")[:HISTORY_SHOWN])
    return {
        "has_key": bool(ai_access()),
        "job": latest_job(JOB_KIND, contact.pk),
        "latest": history[0] if history else None,
        "earlier": history[1:],
    }


@register.simple_tag
def has_ai_key() -> bool:
    return bool(ai_access())
