from django.db import migrations

from nukipa.core.tenancy.constraints import resolver


class Migration(migrations.Migration):
    dependencies = [("jobs", "0001_initial")]

    operations = [
        resolver(
            "workspaces_with_due_jobs(text, timestamptz)",
            "SELECT w.id FROM workspaces_workspace w WHERE (SELECT min(due_at) FROM jobs_job WHERE workspace_id = w.id AND queue = $1) <= $2",
        )
    ]
