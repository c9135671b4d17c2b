from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("contacts", "0002_candidates")]

    operations = [
        migrations.AddField(
            model_name="contact",
            name="is_spam_decided",
            field=models.BooleanField(default=False, help_text="A person set the spam mark, so the AI leaves it."),
        )
    ]
