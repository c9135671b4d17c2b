from django.conf import settings
from django.db import migrations, models

from nukipa.core.operations import AddConstraint


class Migration(migrations.Migration):
    dependencies = [
        ("companies", "0002_imports"),
        ("contacts", "0005_workday"),
        ("workspaces", "0008_privacy"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="contact", name="archived_at", field=models.DateTimeField(blank=True, editable=False, null=True)
        ),
        migrations.AddField(
            model_name="contact", name="erased_at", field=models.DateTimeField(blank=True, editable=False, null=True)
        ),
        AddConstraint(
            model_name="contact",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("erased_at", None),
                    models.Q(
                        ("address", {}),
                        ("custom", {}),
                        ("email__endswith", "@anonymized.local"),
                        ("external_ids", {}),
                        ("first_name", "Anonymized"),
                        ("job_title", ""),
                        ("last_name", "User"),
                        ("other_addresses", []),
                        ("phone", None),
                        ("social_links", {}),
                    ),
                    _connector="OR",
                ),
                name="contact_stays_erased",
            ),
        ),
    ]
