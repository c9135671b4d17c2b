from typing import Any
from uuid import UUID

from django import template
from django.db.models import QuerySet

from crm.contacts.models import Contact
from nukipa.core.prepared import prepared
from nurture.sequences.models import Enrollment, Sequence

register = template.Library()


_active_sequences = prepared(lambda: Sequence.objects.filter(active=True).order_by("name").values_list("pk", "name"))


@prepared
def _latest_enrollments(contact_id: UUID) -> QuerySet[Enrollment]:
    theirs = Enrollment.objects.filter(contact_id=contact_id)
    return theirs.select_related("sequence", "step").order_by("-ended_at", "-id")[:5]


@register.simple_tag
def sequences_of(contact: Contact) -> dict[str, Any]:
    return {"enrollments": _latest_enrollments(contact.pk), "choices": _active_sequences()}


@register.filter
def duration(hours: float) -> str:
    if hours >= 24 and hours % 24 == 0:
        return f"{hours / 24:g} day{'s' if hours > 24 else ''}"
    return f"{round(hours, 2):g} h" if hours >= 1 else f"{round(hours * 60, 1):g} min"
