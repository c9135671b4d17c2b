import django.db.models.functions.datetime
from django.conf import settings
from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [
        ("contacts", "0007_retention"),
        ("conversations", "0002_resolver"),
        ("workspaces", "0009_agents"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="callentry",
            name="priority_holds_until",
            field=models.DateTimeField(db_default=django.db.models.functions.datetime.Now(), editable=False, null=True),
        ),
        AddIndex(
            model_name="callentry",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["workspace", "priority_holds_until"],
                name="call_entry_fading",
            ),
        ),
        AddIndex(
            model_name="conversation",
            index=models.Index(
                condition=models.Q(("awaiting_since__isnull", False)),
                fields=["workspace", "awaiting_since"],
                name="conversation_longest_wait",
            ),
        ),
    ]
