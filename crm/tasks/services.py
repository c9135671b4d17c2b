from collections.abc import Mapping
from functools import partial
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from crm.contacts import fields as contact_fields
from crm.contacts.models import Contact
from crm.contacts.services import lock_contact, lock_unless_erased
from crm.tasks.models import Task
from crm.timeline.services import Entry, record
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.changes import assign
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import owner_or_team, theirs_or_nobodys, working_members
from nukipa.core.workspaces.models import local_moment

CLEANERS: dict[str, values.Cleaner] = {
    "title": partial(values.required_line, longest=300),
    "notes": partial(values.text, longest=10_000),
    "owner_user_id": contact_fields.member_id,
    "due_at": local_moment,
    "remind_at": local_moment,
    "done": values.boolean,
}


@transaction.atomic
def create_task(actor: Actor, given: Mapping[str, Any]) -> Task:
    """With no owner named, it is for whoever makes it, else for the lead's owner."""
    actor.require(Role.REP)
    fields = values.clean_fields(given, CLEANERS | {"contact": values.reference_to(Contact)}, required=["title"])
    contact_fields.check_can_own(fields.get("owner_user_id"))
    fields.pop("done", None)
    if actor.user_id in {member.user_id for member in working_members()}:
        fields.setdefault("owner_user_id", actor.user_id)
    contact = fields.pop("contact", None)
    return add_task(actor, contact and lock_unless_erased(contact.pk), **fields)


def add_task(actor: Actor, contact: Contact | None, **fields: Any) -> Task:
    """For a caller who has cleaned the fields and locked the contact."""
    task = Task.objects.create(contact=contact, **{"owner_user_id": contact and contact.owner_user_id} | fields)
    _tell(actor, contact, task, "task_added")
    return task


@transaction.atomic
def update_task(actor: Actor, task_id: UUID, given: Mapping[str, Any]) -> Task:
    actor.require(Role.REP)
    contact_id = Task.objects.values_list("contact_id", flat=True).get(pk=task_id)
    contact = lock_contact(contact_id) if contact_id else None
    task = Task.objects.select_for_update().get(pk=task_id)
    fields, was_done = values.clean_fields(given, CLEANERS), task.done
    if fields.pop("done", was_done) != was_done:
        fields["done_at"] = None if was_done else timezone.now()
    changes = assign(task, fields)
    if "owner_user_id" in changes:
        contact_fields.check_can_own(task.owner_user_id)
    if "remind_at" in changes:
        task.reminded_at = None
    task.save()
    _tell(actor, contact, task, "task_done" if task.done and not was_done else None)
    return task


@transaction.atomic
def delete_task(actor: Actor, task_id: UUID) -> None:
    actor.require(Role.REP)
    task = Task.objects.get(pk=task_id)
    task.delete()
    announce("tasks", f"contact:{task.contact_id}")


def _tell(actor: Actor, contact: Contact | None, task: Task, kind: str | None) -> None:
    if contact and kind:
        record(actor, [Entry(contact, kind, {"task_id": task.pk, "title": task.title})])
    announce("tasks", f"contact:{task.contact_id}")


def open_tasks_of(user_id: UUID | None) -> QuerySet[Task]:
    """Their own, and those that are nobody's. With no user, everyone's."""
    return Task.objects.filter(theirs_or_nobodys("owner_user", user_id), done_at=None).select_related("contact")


@transaction.atomic
def remind_next() -> bool:
    due = Task.objects.filter(done_at=None, reminded_at=None, remind_at__lte=timezone.now())
    task = due.order_by("remind_at").select_for_update(skip_locked=True).first()
    if task is None:
        return False
    task.reminded_at = timezone.now()
    task.save(update_fields=["reminded_at"])
    link = f"/leads/{task.contact_id}/" if task.contact_id else "/tasks/"
    notify(owner_or_team(task.owner_user_id), f"Reminder: {task.title}", link=link, contact_id=task.contact_id)
    return True
