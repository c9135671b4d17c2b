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

    dependencies = [("workspaces", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="StoredFile",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=255)),
                ("content_type", models.CharField(max_length=100)),
                ("size", models.BigIntegerField(default=0)),
                ("expires_at", models.DateTimeField()),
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
            name="FileChunk",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("position", models.IntegerField()),
                ("content", models.BinaryField()),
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
                (
                    "file",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="files.storedfile",
                    ),
                ),
            ],
        ),
        AddConstraint(
            model_name="storedfile",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="stored_file_in_workspace"),
        ),
        AddConstraint(
            model_name="storedfile",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="files_storedfile_rls"),
        ),
        AddConstraint(
            model_name="filechunk",
            constraint=models.UniqueConstraint(fields=("workspace", "file", "position"), name="file_chunk_once"),
        ),
        AddConstraint(
            model_name="filechunk",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="files_filechunk_rls"),
        ),
        AddConstraint(
            model_name="filechunk",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="file_id", name="files_filechunk_file_fk", references="files_storedfile (workspace_id, id)"
            ),
        ),
    ]
