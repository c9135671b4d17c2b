from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver


class Migration(migrations.Migration):
    dependencies = [("conversations", "0001_conversations")]

    operations = [
        due_resolver(
            "workspaces_with_due_timers", "conversations_timer", "executed_at IS NULL AND cancelled_at IS NULL"
        )
    ]
