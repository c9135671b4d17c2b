from django import template

from crm.contacts.models import Contact
from crm.tasks.models import Task

register = template.Library()


@register.simple_tag
def open_tasks_for(contact: Contact) -> list[Task]:
    return list(contact.tasks.filter(done_at=None).order_by("due_at", "id")[:20])
