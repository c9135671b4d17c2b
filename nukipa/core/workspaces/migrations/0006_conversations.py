import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0005_outreach")]

    operations = [
        migrations.AddField(
            model_name="workspace", name="follow_up_after_seconds", field=models.IntegerField(default=86400)
        ),
        migrations.AddField(model_name="workspace", name="max_pivots", field=models.SmallIntegerField(default=2)),
        migrations.AddField(
            model_name="workspace",
            name="message_angles",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), blank=True, default=list, size=None
            ),
        ),
        migrations.AddField(
            model_name="workspace", name="pivot_after_seconds", field=models.IntegerField(default=1209600)
        ),
        migrations.AddField(model_name="workspace", name="queue_gold_leads", field=models.BooleanField(default=False)),
        migrations.AddField(
            model_name="workspace", name="retarget_after_seconds", field=models.IntegerField(default=604800)
        ),
    ]
