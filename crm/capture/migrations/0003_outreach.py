from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("capture", "0002_resolver")]

    operations = [
        migrations.AddField(model_name="form", name="double_opt_in", field=models.BooleanField(default=False))
    ]
