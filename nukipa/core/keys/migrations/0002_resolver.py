from django.db import migrations

from nukipa.core.tenancy.constraints import resolver


class Migration(migrations.Migration):
    dependencies = [("keys", "0001_initial")]

    operations = [
        resolver(
            "workspace_by_api_key(text)",
            "SELECT workspace_id FROM keys_apikey WHERE secret_hash = $1 AND revoked_at IS NULL",
        )
    ]
