from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [("jobs", "0003_imports")]

    operations = [
        migrations.AddField(
            model_name="job", name="attempts_before_retry", field=models.IntegerField(db_default=0, default=0)
        ),
        AddIndex(
            model_name="job",
            index=models.Index(condition=models.Q(("status", "failed")), fields=["workspace", "id"], name="job_failed"),
        ),
    ]
