import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("contacts", "0004_imports"),
        ("workspaces", "0006_conversations"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CallEntry",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[("open", "Open"), ("later", "Later"), ("done", "Done")], default="open", max_length=10
                    ),
                ),
                ("reason", models.TextField()),
                ("confidence", models.FloatField()),
                ("last_inbound_at", models.DateTimeField()),
                ("channel_score", models.SmallIntegerField()),
                ("priority", models.SmallIntegerField(default=0)),
                ("claimed_by", models.JSONField(blank=True, null=True)),
                ("claimed_at", models.DateTimeField(blank=True, null=True)),
                ("outcome", models.TextField(blank=True)),
                ("completed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "assignee",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="call_entries",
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
                "verbose_name_plural": "call entries",
                "indexes": [
                    models.Index(fields=["workspace", "status", "priority", "id"], name="call_entry_by_priority"),
                    models.Index(fields=["workspace", "contact"], name="call_entry_by_contact"),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("status__in", ["open", "later", "done"])), name="call_entry_status"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("status", "done"), _negated=True),
                        fields=("workspace", "contact"),
                        name="call_entry_open_once",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="conversations_callentry_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="conversations_callentry_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="assignee_id",
                        name="conversations_callentry_assignee_fk",
                        references="workspaces_membership (workspace_id, user_id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Conversation",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("our_number", models.TextField(blank=True)),
                ("pivots", models.SmallIntegerField(default=0)),
                ("last_inbound_at", models.DateTimeField(blank=True, null=True)),
                ("last_text", models.TextField(blank=True, help_text="The start of their latest message.")),
                (
                    "awaiting_since",
                    models.DateTimeField(blank=True, help_text="They wrote, and we have not answered.", null=True),
                ),
                (
                    "hold_reason",
                    models.TextField(blank=True, help_text="Why automation waits for a person's decision."),
                ),
                ("said_no", models.BooleanField(default=False)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="conversations",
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
                "indexes": [
                    models.Index(fields=["workspace", "last_inbound_at", "id"], name="conversation_by_inbound"),
                    models.Index(
                        condition=models.Q(("awaiting_since__isnull", False)),
                        fields=["workspace", "last_inbound_at", "id"],
                        name="conversation_in_inbox",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "contact"), name="conversation_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="conversations_conversation_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="conversations_conversation_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Timer",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[("7_day", "Retarget"), ("14_day", "Pivot"), ("follow_up", "Call again")], max_length=10
                    ),
                ),
                ("due_at", models.DateTimeField()),
                ("executed_at", models.DateTimeField(blank=True, null=True)),
                ("cancelled_at", models.DateTimeField(blank=True, null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="timers",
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
                "indexes": [
                    models.Index(
                        condition=models.Q(("cancelled_at", None), ("executed_at", None)),
                        fields=["workspace", "due_at"],
                        name="timer_due",
                    )
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "contact", "kind"), name="timer_once"),
                    models.CheckConstraint(
                        condition=models.Q(("kind__in", ["7_day", "14_day", "follow_up"])), name="timer_kind"
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="conversations_timer_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="conversations_timer_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
    ]
