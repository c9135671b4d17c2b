import django.core.serializers.json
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
            name="Job",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("kind", models.CharField(max_length=100)),
                (
                    "queue",
                    models.CharField(
                        choices=[("quick", "Quick"), ("outside", "Outside"), ("bulk", "Bulk")], max_length=10
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("running", "Running"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("progress", models.SmallIntegerField(default=0)),
                ("step", models.TextField(blank=True)),
                ("error", models.TextField(blank=True)),
                (
                    "arguments",
                    models.JSONField(blank=True, default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                (
                    "result",
                    models.JSONField(blank=True, default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder),
                ),
                ("contact_id", models.UUIDField(blank=True, null=True)),
                ("requested_by", models.JSONField()),
                ("unique_key", models.TextField(blank=True, null=True)),
                ("attempts", models.IntegerField(default=0)),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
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
                        condition=models.Q(("due_at__isnull", False)),
                        fields=["workspace", "queue", "due_at"],
                        name="job_due",
                    ),
                    models.Index(
                        condition=models.Q(("status", "running")), fields=["workspace", "queue"], name="job_running"
                    ),
                    models.Index(fields=["workspace", "contact_id", "id"], name="job_by_contact"),
                    models.Index(fields=["workspace", "kind", "id"], name="job_by_kind"),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "id"), name="job_in_workspace"),
                    models.CheckConstraint(
                        condition=models.Q(("status__in", ["queued", "running", "succeeded", "failed", "cancelled"])),
                        name="job_status",
                    ),
                    models.CheckConstraint(condition=models.Q(("progress__range", (0, 100))), name="job_progress"),
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("due_at__isnull", False), ("status__in", ["queued", "running"])),
                            models.Q(models.Q(("status__in", ["queued", "running"]), _negated=True), ("due_at", None)),
                            _connector="OR",
                        ),
                        name="job_due_while_open",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("unique_key__isnull", False)),
                        fields=("workspace", "unique_key"),
                        name="job_once",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="jobs_job_rls"),
                ],
            },
        )
    ]
