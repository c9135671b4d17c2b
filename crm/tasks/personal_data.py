from crm.tasks.models import Task
from nukipa.core.personal_data import declare, may_mention

declare(Task, "Tasks", exported=["created_at", "title", "notes", "link", "due_at", "done_at"], deleted=True)
may_mention[Task] = ["title", "notes"]
