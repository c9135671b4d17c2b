from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver


class Migration(migrations.Migration):
    dependencies = [("sequences", "0001_outreach")]

    operations = [due_resolver("workspaces_with_due_steps", "sequences_enrollment", "status = 'active'")]
