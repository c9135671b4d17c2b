from django.db import migrations

from nukipa.core.tenancy.constraints import resolver


class Migration(migrations.Migration):
    dependencies = [("capture", "0001_initial")]

    operations = [resolver("workspace_by_form(text)", "SELECT workspace_id FROM capture_form WHERE token = $1")]
