from typing import Any

from django import template

from crm.contacts.models import Contact
from nurture.sequences.models import Sequence

register = template.Library()


@register.simple_tag
def sequences_of(contact: Contact) -> dict[str, Any]:
    enrollments = contact.enrollments.select_related("sequence", "step").order_by("-ended_at", "-id")[:5]
    return {
        "enrollments": enrollments,
        "choices": Sequence.objects.filter(active=True).order_by("name").values_list("pk", "name"),
    }


@register.filter
def duration(hours: float) -> str:
    if hours >= 24 and hours % 24 == 0:
        return f"{hours / 24:g} day{'s' if hours > 24 else ''}"
    return f"{round(hours, 2):g} h" if hours >= 1 else f"{round(hours * 60, 1):g} min"
