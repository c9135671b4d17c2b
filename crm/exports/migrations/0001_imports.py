import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("approvals", "0001_imports"), ("files", "0001_imports"), ("workspaces", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="Export",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("format", models.CharField(max_length=10)),
                (
                    "approval",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="approvals.approval",
                    ),
                ),
                (
                    "file",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="files.storedfile",
                    ),
                ),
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
                "indexes": [models.Index(fields=["workspace", "id"], name="export_by_time")],
                "constraints": [
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="exports_export_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="approval_id",
                        name="exports_export_approval_fk",
                        references="approvals_approval (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="file_id",
                        name="exports_export_file_fk",
                        references="files_storedfile (workspace_id, id)",
                    ),
                ],
            },
        )
    ]
