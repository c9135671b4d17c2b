import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("workspaces", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="Company",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200)),
                ("name_key", models.TextField(editable=False)),
                ("domain", models.CharField(blank=True, max_length=253, null=True)),
                ("industry", models.CharField(blank=True, max_length=200)),
                ("size", models.PositiveIntegerField(blank=True, help_text="The number of employees.", null=True)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "workspace",
                    models.ForeignKey(
                        db_index=False,
                        default=nukipa.core.tenancy.scope.scoped_workspace_id,
                        editable=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="workspaces.workspace",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "companies",
                "indexes": [models.Index(fields=["workspace", "name_key", "id"], name="company_by_name")],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "id"), name="company_in_workspace"),
                    models.UniqueConstraint(fields=("workspace", "domain"), name="company_domain_once"),
                    models.CheckConstraint(
                        condition=models.Q(("domain__regex", "[A-Z]|^$"), _negated=True), name="company_domain_lower"
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="companies_company_rls"),
                ],
            },
        )
    ]
