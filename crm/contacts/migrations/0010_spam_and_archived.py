from django.conf import settings
from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [
        ("companies", "0002_imports"),
        ("contacts", "0009_matching"),
        ("workspaces", "0010_restore"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        AddIndex(
            model_name="contact",
            index=models.Index(
                condition=models.Q(("is_spam", True)),
                fields=["workspace", "created_at", "id"],
                name="contact_newest_spam",
            ),
        ),
        AddIndex(
            model_name="contact",
            index=models.Index(
                condition=models.Q(("archived_at__isnull", False)),
                fields=["workspace", "created_at", "id"],
                name="contact_newest_archived",
            ),
        ),
    ]
