import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope
from nukipa.core.operations import AddConstraint, AddIndex


class Migration(migrations.Migration):
    initial = True

    dependencies = [("workspaces", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="Form",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200)),
                (
                    "token",
                    models.CharField(default=nukipa.core.ids.new_token, editable=False, max_length=40, unique=True),
                ),
                ("questions", models.JSONField(default=list)),
                ("button_label", models.CharField(default="Send", max_length=200)),
                ("success_message", models.TextField(default="Thank you. We will be in touch.")),
                ("redirect_url", models.CharField(blank=True, max_length=2000)),
                ("is_active", models.BooleanField(default=True)),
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
            name="HeldSubmission",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("answers", models.JSONField()),
                ("origin", models.JSONField()),
                (
                    "form",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="held",
                        to="capture.form",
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
            model_name="form", constraint=models.UniqueConstraint(fields=("workspace", "id"), name="form_in_workspace")
        ),
        AddConstraint(
            model_name="form", constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="capture_form_rls")
        ),
        AddIndex(
            model_name="heldsubmission", index=models.Index(fields=["workspace", "form", "id"], name="held_by_form")
        ),
        AddConstraint(
            model_name="heldsubmission",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="capture_heldsubmission_rls"),
        ),
        AddConstraint(
            model_name="heldsubmission",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="form_id", name="capture_heldsubmission_form_fk", references="capture_form (workspace_id, id)"
            ),
        ),
    ]
