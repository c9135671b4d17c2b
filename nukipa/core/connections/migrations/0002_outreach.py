from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("connections", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="connection", name="cursor", field=models.JSONField(blank=True, default=dict, editable=False)
        ),
        migrations.AddField(
            model_name="connection", name="due_at", field=models.DateTimeField(editable=False, null=True)
        ),
        migrations.AddField(
            model_name="connection", name="problem", field=models.TextField(blank=True, editable=False)
        ),
        migrations.AddField(
            model_name="connection",
            name="webhook_token",
            field=models.CharField(editable=False, max_length=40, null=True, unique=True),
        ),
    ]
