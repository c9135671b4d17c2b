from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_unproven")]

    operations = [
        migrations.AddField(
            model_name="user",
            name="phone",
            field=models.CharField(blank=True, help_text="Rung first, for a call through Twilio.", max_length=100),
        )
    ]
