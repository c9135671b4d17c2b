from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver


class Migration(migrations.Migration):
    dependencies = [("tasks", "0001_outreach")]

    operations = [
        due_resolver(
            "workspaces_with_due_reminders", "tasks_task", "done_at IS NULL AND reminded_at IS NULL", column="remind_at"
        )
    ]
