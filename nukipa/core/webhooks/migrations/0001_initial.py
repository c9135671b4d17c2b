import django.contrib.postgres.fields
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

    dependencies = [("workspaces", "0008_privacy")]

    operations = [
        migrations.CreateModel(
            name="Endpoint",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("url", models.CharField(max_length=2000)),
                ("description", models.CharField(blank=True, max_length=200)),
                ("events", django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ("active", models.BooleanField(default=True)),
                ("sealed_secret", models.TextField()),
                ("sealed_former_secret", models.TextField(blank=True)),
                ("former_secret_until", models.DateTimeField(blank=True, null=True)),
                (
                    "problem",
                    models.TextField(blank=True, help_text="Why the last attempt failed, or why it was switched off."),
                ),
                ("failures", models.IntegerField(default=0, help_text="Failed attempts since the last success.")),
                ("failing_since", models.DateTimeField(blank=True, null=True)),
                ("resting_until", models.DateTimeField(blank=True, null=True)),
                ("claimed_until", models.DateTimeField(blank=True, null=True)),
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
            name="Delivery",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("event_id", models.UUIDField()),
                ("event", models.CharField(max_length=100)),
                ("occurred_at", models.DateTimeField()),
                ("data", models.JSONField(default=dict)),
                ("contact_id", models.UUIDField(blank=True, null=True)),
                ("is_background", models.BooleanField(default=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Pending"), ("delivered", "Delivered"), ("failed", "Failed")],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("tries", models.SmallIntegerField(default=0)),
                ("attempts", models.JSONField(blank=True, default=list)),
                ("due_at", models.DateTimeField(blank=True, null=True)),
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
                    "endpoint",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="webhooks.endpoint",
                    ),
                ),
            ],
            options={"verbose_name_plural": "deliveries"},
        ),
        migrations.CreateModel(
            name="Disclosure",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("contact_id", models.UUIDField()),
                ("host", models.TextField()),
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
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "contact_id", "host"), name="webhook_disclosure_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="webhooks_disclosure_rls"),
                ]
            },
        ),
        AddConstraint(
            model_name="endpoint",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="webhook_endpoint_in_workspace"),
        ),
        AddConstraint(
            model_name="endpoint",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="webhooks_endpoint_rls"),
        ),
        AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False)),
                fields=["workspace", "endpoint", "due_at"],
                name="webhook_due",
            ),
        ),
        AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False), ("is_background", False)),
                fields=["workspace", "endpoint", "due_at"],
                name="webhook_due_first",
            ),
        ),
        AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("status", "failed")), fields=["workspace", "endpoint", "id"], name="webhook_failed"
            ),
        ),
        AddIndex(
            model_name="delivery",
            index=models.Index(fields=["workspace", "endpoint", "id"], name="webhook_by_endpoint"),
        ),
        AddIndex(
            model_name="delivery", index=models.Index(fields=["workspace", "contact_id"], name="webhook_by_contact")
        ),
        AddConstraint(
            model_name="delivery",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="webhook_delivery_in_workspace"),
        ),
        AddConstraint(
            model_name="delivery",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["pending", "delivered", "failed"])), name="webhook_delivery_status"
            ),
        ),
        AddConstraint(
            model_name="delivery",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("due_at__isnull", False), ("status", "pending")),
                    models.Q(models.Q(("status", "pending"), _negated=True), ("due_at", None)),
                    _connector="OR",
                ),
                name="webhook_due_while_pending",
            ),
        ),
        AddConstraint(
            model_name="delivery",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="webhooks_delivery_rls"),
        ),
        AddConstraint(
            model_name="delivery",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="endpoint_id",
                name="webhooks_delivery_endpoint_fk",
                references="webhooks_endpoint (workspace_id, id)",
            ),
        ),
    ]
