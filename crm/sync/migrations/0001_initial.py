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

    dependencies = [
        ("approvals", "0001_imports"),
        ("connections", "0003_resolvers"),
        ("contacts", "0006_privacy"),
        ("workspaces", "0008_privacy"),
    ]

    operations = [
        migrations.CreateModel(
            name="SyncLink",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("provider", models.CharField(max_length=50)),
                ("remote_id", models.CharField(blank=True, max_length=100, null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[("linked", "Linked"), ("deleted", "Deleted there"), ("erased", "Erased here")],
                        default="linked",
                        max_length=10,
                    ),
                ),
                ("agreed", models.JSONField(blank=True, default=dict)),
                ("remote_changed_at", models.DateTimeField(blank=True, null=True)),
                ("problem", models.TextField(blank=True)),
                ("refused", models.CharField(blank=True, max_length=64)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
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
        ),
        migrations.CreateModel(
            name="SyncConflict",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("field", models.CharField(max_length=120)),
                ("ours", models.JSONField(blank=True, null=True)),
                ("theirs", models.JSONField(blank=True, null=True)),
                ("ours_changed_at", models.DateTimeField()),
                ("theirs_changed_at", models.DateTimeField()),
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
                    "link",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="conflicts",
                        to="sync.synclink",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SyncNotice",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("remote_id", models.CharField(blank=True, max_length=100)),
                (
                    "connection",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="connections.connection",
                    ),
                ),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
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
        ),
        migrations.CreateModel(
            name="SyncRun",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "mode",
                    models.CharField(
                        choices=[
                            ("first", "First import"),
                            ("on_demand", "On demand"),
                            ("scheduled", "Scheduled"),
                            ("changes", "After a change"),
                        ],
                        max_length=10,
                    ),
                ),
                ("counts", models.JSONField(blank=True, default=dict)),
                ("error", models.TextField(blank=True)),
                ("finished_at", models.DateTimeField(blank=True, null=True)),
                ("import_id", models.UUIDField(blank=True, null=True)),
                (
                    "connection",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="connections.connection",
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
            name="SyncState",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("started_at", models.DateTimeField(blank=True, null=True)),
                ("cursor", models.JSONField(blank=True, default=dict)),
                (
                    "approval",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="approvals.approval",
                    ),
                ),
                (
                    "connection",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="connections.connection",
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
        AddIndex(
            model_name="synclink", index=models.Index(fields=["workspace", "contact"], name="sync_link_by_contact")
        ),
        AddIndex(
            model_name="synclink",
            index=models.Index(
                condition=models.Q(("problem", ""), _negated=True), fields=["workspace", "id"], name="sync_link_parked"
            ),
        ),
        AddConstraint(
            model_name="synclink",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="sync_link_in_workspace"),
        ),
        AddConstraint(
            model_name="synclink",
            constraint=models.CheckConstraint(
                condition=models.Q(("state__in", ["linked", "deleted", "erased"])), name="sync_link_state"
            ),
        ),
        AddConstraint(
            model_name="synclink",
            constraint=models.UniqueConstraint(fields=("workspace", "provider", "remote_id"), name="sync_link_once"),
        ),
        AddConstraint(
            model_name="synclink", constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sync_synclink_rls")
        ),
        AddConstraint(
            model_name="synclink",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="contact_id", name="sync_synclink_contact_fk", references="contacts_contact (workspace_id, id)"
            ),
        ),
        AddConstraint(
            model_name="syncconflict",
            constraint=models.UniqueConstraint(fields=("workspace", "link", "field"), name="sync_conflict_once"),
        ),
        AddConstraint(
            model_name="syncconflict",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sync_syncconflict_rls"),
        ),
        AddConstraint(
            model_name="syncconflict",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="link_id", name="sync_syncconflict_link_fk", references="sync_synclink (workspace_id, id)"
            ),
        ),
        AddIndex(
            model_name="syncnotice",
            index=models.Index(fields=["workspace", "connection", "id"], name="sync_notice_in_order"),
        ),
        AddConstraint(
            model_name="syncnotice",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sync_syncnotice_rls"),
        ),
        AddConstraint(
            model_name="syncnotice",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="connection_id",
                name="sync_syncnotice_connection_fk",
                references="connections_connection (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="syncnotice",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="contact_id", name="sync_syncnotice_contact_fk", references="contacts_contact (workspace_id, id)"
            ),
        ),
        AddIndex(
            model_name="syncrun", index=models.Index(fields=["workspace", "connection", "id"], name="sync_run_in_order")
        ),
        AddConstraint(
            model_name="syncrun",
            constraint=models.CheckConstraint(
                condition=models.Q(("mode__in", ["first", "on_demand", "scheduled", "changes"])), name="sync_run_mode"
            ),
        ),
        AddConstraint(
            model_name="syncrun", constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sync_syncrun_rls")
        ),
        AddConstraint(
            model_name="syncrun",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="connection_id",
                name="sync_syncrun_connection_fk",
                references="connections_connection (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="syncstate",
            constraint=models.UniqueConstraint(fields=("workspace", "connection"), name="sync_state_once"),
        ),
        AddConstraint(
            model_name="syncstate",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sync_syncstate_rls"),
        ),
        AddConstraint(
            model_name="syncstate",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="connection_id",
                name="sync_syncstate_connection_fk",
                references="connections_connection (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="syncstate",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="approval_id",
                name="sync_syncstate_approval_fk",
                references="approvals_approval (workspace_id, id)",
            ),
        ),
    ]
