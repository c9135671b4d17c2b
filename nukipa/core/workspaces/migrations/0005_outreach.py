from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0004_imports")]

    operations = [
        migrations.AddField(
            model_name="workspace", name="daily_touch_limit", field=models.SmallIntegerField(default=2)
        ),
        migrations.AddField(model_name="workspace", name="postal_address", field=models.TextField(blank=True)),
        migrations.AddField(
            model_name="workspace", name="quiet_hours_enabled", field=models.BooleanField(default=True)
        ),
        migrations.AddField(model_name="workspace", name="requires_opt_in", field=models.BooleanField(default=False)),
        migrations.AddField(model_name="workspace", name="send_from_hour", field=models.SmallIntegerField(default=8)),
        migrations.AddField(model_name="workspace", name="send_until_hour", field=models.SmallIntegerField(default=20)),
    ]
