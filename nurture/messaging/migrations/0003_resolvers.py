from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver


class Migration(migrations.Migration):
    dependencies = [("messaging", "0002_outreach")]

    operations = [due_resolver("workspaces_with_due_messages", "messaging_message")]
