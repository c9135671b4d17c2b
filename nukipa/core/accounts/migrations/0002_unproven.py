from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="user",
            name="is_unproven",
            field=models.BooleanField(
                default=False, editable=False, help_text="A workspace's admin has held a link that sets its password."
            ),
        )
    ]
