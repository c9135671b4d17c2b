from django.db import migrations

from nukipa.core.tenancy.constraints import resolver


class Migration(migrations.Migration):
    dependencies = [("events", "0001_initial")]

    operations = [
        resolver(
            "workspaces_with_due_events(timestamptz)",
            "SELECT w.id FROM workspaces_workspace w WHERE (SELECT min(due_at) FROM events_event WHERE workspace_id = w.id) <= $1",
        )
    ]
