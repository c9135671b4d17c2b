from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("companies", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="company",
            name="import_id",
            field=models.UUIDField(
                editable=False, help_text="The import that created it, until it is edited.", null=True
            ),
        )
    ]
