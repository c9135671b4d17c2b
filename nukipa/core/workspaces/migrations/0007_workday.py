from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0006_conversations")]

    operations = [
        migrations.AddField(
            model_name="membership",
            name="is_away",
            field=models.BooleanField(default=False, help_text="Routing passes over them."),
        ),
        migrations.AddField(
            model_name="membership", name="notifies_by_email", field=models.BooleanField(default=False)
        ),
        migrations.AddField(
            model_name="membership", name="notifies_by_slack", field=models.BooleanField(default=False)
        ),
        migrations.AddField(
            model_name="workspace",
            name="first_response_minutes",
            field=models.IntegerField(default=0, help_text="0 means no target."),
        ),
        migrations.AddField(model_name="workspace", name="shows_checklist", field=models.BooleanField(default=True)),
    ]
