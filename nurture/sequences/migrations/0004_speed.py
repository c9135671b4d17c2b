from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [("contacts", "0007_retention"), ("sequences", "0003_conversations"), ("workspaces", "0009_agents")]

    operations = [
        AddIndex(
            model_name="enrollment",
            index=models.Index(
                fields=["workspace", "sequence", "contact"],
                include=("created_at", "status"),
                name="enrollment_for_reports",
            ),
        ),
        AddIndex(
            model_name="enrollment", index=models.Index(fields=["workspace", "status"], name="enrollment_by_status")
        ),
    ]
