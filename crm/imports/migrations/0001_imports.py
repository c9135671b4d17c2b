import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope
from nukipa.core.operations import AddConstraint


class Migration(migrations.Migration):
    initial = True

    dependencies = [("files", "0001_imports"), ("jobs", "0003_imports"), ("workspaces", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("file_name", models.CharField(max_length=255)),
                ("requested_by", models.JSONField()),
                ("options", models.JSONField()),
                (
                    "phase",
                    models.CharField(
                        choices=[("preview", "Preview"), ("import", "Import"), ("undo", "Undo")], max_length=10
                    ),
                ),
                ("reading", models.JSONField(blank=True, default=dict)),
                (
                    "preview",
                    models.JSONField(blank=True, default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("counts", models.JSONField(blank=True, default=dict)),
                ("undone", models.JSONField(blank=True, default=dict)),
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
                    "job",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="jobs.job",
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
        ),
        migrations.CreateModel(
            name="ImportRow",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.IntegerField()),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("created", "Created"),
                            ("updated", "Updated"),
                            ("unchanged", "Unchanged"),
                            ("rejected", "Rejected"),
                        ],
                        max_length=10,
                    ),
                ),
                ("contact_id", models.UUIDField(blank=True, null=True)),
                (
                    "changes",
                    models.JSONField(blank=True, default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("warnings", models.JSONField(blank=True, default=list)),
                ("reason", models.TextField(blank=True)),
                ("cells", models.JSONField(blank=True, default=list)),
                ("undo_remark", models.TextField(blank=True)),
                (
                    "source",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="rows",
                        to="imports.import",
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
        ),
        AddConstraint(
            model_name="import",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="import_in_workspace"),
        ),
        AddConstraint(
            model_name="import",
            constraint=models.CheckConstraint(
                condition=models.Q(("phase__in", ["preview", "import", "undo"])), name="import_phase"
            ),
        ),
        AddConstraint(
            model_name="import", constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="imports_import_rls")
        ),
        AddConstraint(
            model_name="import",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="file_id", name="imports_import_file_fk", references="files_storedfile (workspace_id, id)"
            ),
        ),
        AddConstraint(
            model_name="import",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="job_id", name="imports_import_job_fk", references="jobs_job (workspace_id, id)"
            ),
        ),
        AddConstraint(
            model_name="importrow",
            constraint=models.UniqueConstraint(fields=("workspace", "source", "number"), name="import_row_once"),
        ),
        AddConstraint(
            model_name="importrow",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="imports_importrow_rls"),
        ),
        AddConstraint(
            model_name="importrow",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="source_id", name="imports_importrow_source_fk", references="imports_import (workspace_id, id)"
            ),
        ),
    ]
