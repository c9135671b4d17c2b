from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [
        ("contacts", "0010_spam_and_archived"),
        ("messaging", "0003_resolvers"),
        ("sequences", "0004_speed"),
        ("workspaces", "0010_restore"),
    ]

    operations = [
        AddIndex(
            model_name="message",
            index=models.Index(
                condition=models.Q(("replied_at__isnull", False)),
                fields=["workspace", "enrollment"],
                name="message_replied",
            ),
        )
    ]
