from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_resolver"), ("workspaces", "0004_imports")]

    operations = [
        migrations.AddField(model_name="job", name="is_background", field=models.BooleanField(default=False)),
        AddIndex(
            model_name="job",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False), ("is_background", False)),
                fields=["workspace", "queue", "due_at"],
                name="job_due_first",
            ),
        ),
    ]
