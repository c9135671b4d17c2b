import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope
from nukipa.core.operations import AddConstraint


class Migration(migrations.Migration):
    dependencies = [("contacts", "0003_spam_decided"), ("workspaces", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="Selection",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("count", models.IntegerField(default=0)),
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
            name="SelectionChunk",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("position", models.IntegerField()),
                ("contact_ids", django.contrib.postgres.fields.ArrayField(base_field=models.UUIDField(), size=None)),
                (
                    "selection",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="contacts.selection",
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
            model_name="selection",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="selection_in_workspace"),
        ),
        AddConstraint(
            model_name="selection",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="contacts_selection_rls"),
        ),
        AddConstraint(
            model_name="selectionchunk",
            constraint=models.UniqueConstraint(
                fields=("workspace", "selection", "position"), name="selection_chunk_once"
            ),
        ),
        AddConstraint(
            model_name="selectionchunk",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="contacts_selectionchunk_rls"),
        ),
        AddConstraint(
            model_name="selectionchunk",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="selection_id",
                name="contacts_selectionchunk_selection_fk",
                references="contacts_selection (workspace_id, id)",
            ),
        ),
    ]
