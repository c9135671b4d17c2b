from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("deals", "0001_workday")]

    operations = [
        migrations.AddField(
            model_name="deal", name="archived_at", field=models.DateTimeField(blank=True, editable=False, null=True)
        )
    ]
