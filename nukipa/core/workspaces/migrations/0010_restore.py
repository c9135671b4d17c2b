from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0009_agents")]

    operations = [
        *(
            migrations.AddField(
                model_name="workspace", name=name, field=models.DateTimeField(blank=True, editable=False, null=True)
            )
            for name in ("restored_at", "backup_taken_at", "drops_messages_before")
        ),
        migrations.AddField(
            model_name="workspace",
            name="sends_held",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
    ]
