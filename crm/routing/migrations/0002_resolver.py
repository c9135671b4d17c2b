from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver


class Migration(migrations.Migration):
    dependencies = [("routing", "0001_workday")]

    operations = [
        due_resolver(
            "workspaces_with_late_responses",
            "routing_firstresponse",
            "responded_at IS NULL AND escalated_at IS NULL AND due_at IS NOT NULL",
        )
    ]
