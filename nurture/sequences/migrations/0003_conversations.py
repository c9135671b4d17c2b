from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("sequences", "0002_resolvers")]

    operations = [
        migrations.AddField(
            model_name="sequence",
            name="purpose",
            field=models.CharField(
                blank=True,
                choices=[("retarget", "Leads who are ready to retarget"), ("pivot", "Leads at a pivot")],
                help_text="Which timer puts leads in it.",
                max_length=10,
            ),
        )
    ]
