from typing import Any

from crm.tasks import services
from crm.tasks.models import Task
from crm.timeline.kinds import Story, activity_kind
from nukipa.core import work
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once

work.add_source(work.Queue.QUICK, work.due_rows("workspaces_with_due_reminders", services.remind_next))


@at_once("member.removed")
def release_tasks(event: Event) -> None:
    Task.objects.filter(owner_user_id=event.payload["user_id"], done_at=None).update(owner_user=None)


@activity_kind("task_added", "task")
def task_added(body: dict[str, Any]) -> Story:
    return Story(f"Task: {body['title']}")


@activity_kind("task_done", "task")
def task_done(body: dict[str, Any]) -> Story:
    return Story(f"Done: {body['title']}")
