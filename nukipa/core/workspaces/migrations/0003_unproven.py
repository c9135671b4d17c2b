from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0002_resolvers")]

    operations = [
        migrations.AddField(
            model_name="invitation", name="was_mailed", field=models.BooleanField(default=False, editable=False)
        )
    ]
