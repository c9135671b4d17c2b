from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver, resolver


class Migration(migrations.Migration):
    dependencies = [("connections", "0002_outreach")]

    operations = [
        due_resolver("workspaces_with_due_polls", "connections_connection"),
        resolver(
            "workspace_by_webhook(text)", "SELECT workspace_id FROM connections_connection WHERE webhook_token = $1"
        ),
    ]
