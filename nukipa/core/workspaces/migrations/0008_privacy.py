from decimal import Decimal

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0007_workday")]

    operations = [
        migrations.AddField(
            model_name="workspace",
            name="enrichment_budget_usd",
            field=models.DecimalField(decimal_places=4, default=Decimal("50"), max_digits=12),
        )
    ]
