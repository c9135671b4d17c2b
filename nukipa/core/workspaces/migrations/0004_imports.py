from django.db import migrations, models

import nukipa.core.ids


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0003_unproven")]

    operations = [
        migrations.AddField(
            model_name="workspace",
            name="address_key",
            field=models.CharField(default=nukipa.core.ids.new_token, editable=False, max_length=40),
        )
    ]
