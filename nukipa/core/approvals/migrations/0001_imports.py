import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("jobs", "0003_imports"), ("workspaces", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="Approval",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("kind", models.CharField(max_length=100)),
                ("summary", models.TextField()),
                ("count", models.IntegerField()),
                ("link", models.TextField(blank=True)),
                ("arguments", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("requested_by", models.JSONField()),
                ("expires_at", models.DateTimeField()),
                (
                    "decision",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("approved", "Approved"),
                            ("rejected", "Rejected"),
                            ("expired", "Expired"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("decided_by", models.JSONField(blank=True, null=True)),
                ("decided_at", models.DateTimeField(blank=True, null=True)),
                ("reason", models.TextField(blank=True)),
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
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("decision", "pending")), fields=["workspace", "id"], name="approval_pending"
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "id"), name="approval_in_workspace"),
                    models.CheckConstraint(
                        condition=models.Q(("decision__in", ["pending", "approved", "rejected", "expired"])),
                        name="approval_decision",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="approvals_approval_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="job_id", name="approvals_approval_job_fk", references="jobs_job (workspace_id, id)"
                    ),
                ],
            },
        )
    ]
