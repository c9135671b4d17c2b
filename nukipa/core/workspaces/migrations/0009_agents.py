from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0008_privacy")]

    operations = [
        migrations.AddField(
            model_name="membership", name="briefing_by_email", field=models.BooleanField(default=False)
        ),
        migrations.AddField(
            model_name="workspace",
            name="ai_monthly_token_cap",
            field=models.BigIntegerField(default=20000000, help_text="0 means no cap."),
        ),
    ]
