from django.conf import settings
from django.db import migrations, models

from nukipa.core.operations import AddIndex


class Migration(migrations.Migration):
    dependencies = [
        ("companies", "0002_imports"),
        ("contacts", "0007_retention"),
        ("workspaces", "0010_restore"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(model_name="contact", name="contact_with_stage"),
        migrations.RemoveIndex(model_name="contact", name="contact_with_status"),
        migrations.RemoveIndex(model_name="contact", name="contact_with_lead_state"),
        migrations.RemoveIndex(model_name="contact", name="contact_with_score_tier"),
        migrations.RemoveIndex(model_name="contact", name="contact_with_owner_user"),
        AddIndex(
            model_name="contact",
            index=models.Index(fields=["workspace", "stage", "created_at", "id"], name="contact_newest_stage"),
        ),
        AddIndex(
            model_name="contact",
            index=models.Index(fields=["workspace", "status", "created_at", "id"], name="contact_newest_status"),
        ),
        AddIndex(
            model_name="contact",
            index=models.Index(
                fields=["workspace", "lead_state", "created_at", "id"], name="contact_newest_lead_state"
            ),
        ),
        AddIndex(
            model_name="contact",
            index=models.Index(
                fields=["workspace", "score_tier", "created_at", "id"], name="contact_newest_score_tier"
            ),
        ),
        AddIndex(
            model_name="contact",
            index=models.Index(
                fields=["workspace", "owner_user", "created_at", "id"], name="contact_newest_owner_user"
            ),
        ),
    ]
