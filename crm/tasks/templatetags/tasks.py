from django import template

from crm.contacts.models import Contact
from crm.tasks.models import Task
from nukipa.core.prepared import prepared

register = template.Library()
_open_for = prepared(lambda pk: Task.objects.filter(contact_id=pk, done_at=None).order_by("due_at", "id")[:20])


@register.simple_tag
def open_tasks_for(contact: Contact) -> list[Task]:
    return _open_for(contact.pk)
