from typing import Any
from uuid import UUID

from django import template
from django.db.models import QuerySet

from classify.llm.access import ai_access
from classify.llm.models import Classification
from classify.llm.services import JOB_KIND
from crm.contacts.models import Contact
from nukipa.core.jobs.services import latest_job
from nukipa.core.prepared import prepared

register = template.Library()

HISTORY_SHOWN = 10


@prepared
def _history_of(contact_id: UUID) -> QuerySet[Classification]:
    return Classification.objects.filter(contact_id=contact_id).order_by("-requested_at", "-id")[:HISTORY_SHOWN]


@register.simple_tag
def classification_of(contact: Contact) -> dict[str, Any]:
    has_key = bool(ai_access())
    history = _history_of(contact.pk)
    return {
        "has_key": has_key,
        "job": latest_job(JOB_KIND, contact.pk) if has_key else None,
        "latest": history[0] if history else None,
        "earlier": history[1:],
    }


@register.simple_tag
def has_ai_key() -> bool:
    return bool(ai_access())
