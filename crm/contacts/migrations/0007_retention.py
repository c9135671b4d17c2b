import django.utils.timezone
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("contacts", "0006_privacy")]

    operations = [
        migrations.AddField(
            model_name="contact",
            name="engaged_at",
            field=models.DateTimeField(default=django.utils.timezone.now, editable=False),
        )
    ]
