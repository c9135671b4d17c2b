from django.conf import settings
from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [
        ("companies", "0002_imports"),
        ("contacts", "0007_retention"),
        ("deals", "0002_retention"),
        ("workspaces", "0009_agents"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        AddIndex(
            model_name="deal",
            index=models.Index(
                condition=models.Q(models.Q(("stage__in", ("won", "lost")), _negated=True), ("archived_at", None)),
                fields=["workspace", "stage_changed_at"],
                name="deal_longest_still",
            ),
        )
    ]
