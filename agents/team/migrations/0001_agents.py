import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("approvals", "0001_imports"), ("contacts", "0007_retention"), ("workspaces", "0009_agents")]

    operations = [
        migrations.CreateModel(
            name="AgentRun",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("conversation_id", models.UUIDField()),
                (
                    "caller",
                    models.TextField(help_text="The user's or the key's id. Only they go on with the conversation."),
                ),
                ("requested_by", models.JSONField()),
                ("task", models.TextField()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("running", "Running"),
                            ("completed", "Completed"),
                            ("pending_approval", "Pending Approval"),
                            ("error", "Error"),
                        ],
                        default="running",
                        max_length=20,
                    ),
                ),
                ("content", models.TextField(blank=True)),
                (
                    "calls",
                    models.JSONField(default=list, help_text="Each tool call, with its agent and its result or error."),
                ),
                (
                    "record_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.UUIDField(),
                        default=list,
                        help_text="Every id that the run was shown.",
                        size=None,
                    ),
                ),
                ("approval_id", models.UUIDField(blank=True, null=True)),
                ("tokens", models.IntegerField(default=0)),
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
                "indexes": [models.Index(fields=["workspace", "caller", "id"], name="agent_run_by_caller")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("status__in", ["running", "completed", "pending_approval", "error"])),
                        name="agent_run_status",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="team_agentrun_rls"),
                ],
            },
        ),
        migrations.CreateModel(
            name="DraftMessage",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("channel", models.CharField(max_length=10)),
                ("subject", models.TextField(blank=True)),
                ("body", models.TextField()),
                (
                    "approval",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="drafts",
                        to="approvals.approval",
                    ),
                ),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contacts.contact",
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
                "abstract": False,
                "constraints": [
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="team_draftmessage_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="team_draftmessage_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="approval_id",
                        name="team_draftmessage_approval_fk",
                        references="approvals_approval (workspace_id, id)",
                    ),
                ],
            },
        ),
    ]
