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

    dependencies = [("contacts", "0004_imports"), ("workspaces", "0005_outreach")]

    operations = [
        migrations.CreateModel(
            name="Sequence",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200)),
                ("active", models.BooleanField(default=False)),
                ("entry_rules", models.JSONField(blank=True, default=dict)),
                (
                    "priority",
                    models.SmallIntegerField(
                        default=0, help_text="Where several match, the highest wins, then the oldest."
                    ),
                ),
                ("weekdays_only", models.BooleanField(default=False)),
                ("max_bounce_percent", models.FloatField(default=5)),
                ("max_complaint_percent", models.FloatField(default=0.3)),
                ("max_opt_out_percent", models.FloatField(default=10)),
                ("paused_reason", models.TextField(blank=True, editable=False)),
                ("activated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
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
            name="Step",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.SmallIntegerField()),
                (
                    "channel",
                    models.CharField(
                        choices=[("email", "Email"), ("sms", "SMS"), ("task", "Task"), ("linkedin", "LinkedIn")],
                        max_length=10,
                    ),
                ),
                ("delay_hours", models.FloatField()),
                ("subject", models.TextField(blank=True)),
                ("body", models.TextField(blank=True)),
                ("is_removed", models.BooleanField(default=False)),
                (
                    "sequence",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="steps",
                        to="sequences.sequence",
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
            name="Enrollment",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("active", "Active"),
                            ("paused", "Paused"),
                            ("completed", "Completed"),
                            ("bounced", "Bounced"),
                            ("unsubscribed", "Unsubscribed"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=20,
                    ),
                ),
                ("reason", models.TextField(blank=True, help_text="Why it ended.")),
                (
                    "done_steps",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.UUIDField(), blank=True, default=list, size=None
                    ),
                ),
                ("last_step_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "not_before",
                    models.DateTimeField(blank=True, help_text="The lead is out of the office until then.", null=True),
                ),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="enrollments",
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
                (
                    "sequence",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="enrollments",
                        to="sequences.sequence",
                    ),
                ),
                (
                    "step",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="sequences.step",
                    ),
                ),
            ],
        ),
        AddConstraint(
            model_name="sequence",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="sequence_in_workspace"),
        ),
        AddConstraint(
            model_name="sequence",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sequences_sequence_rls"),
        ),
        AddIndex(
            model_name="step", index=models.Index(fields=["workspace", "sequence", "number"], name="step_by_sequence")
        ),
        AddConstraint(
            model_name="step", constraint=models.UniqueConstraint(fields=("workspace", "id"), name="step_in_workspace")
        ),
        AddConstraint(
            model_name="step",
            constraint=models.CheckConstraint(
                condition=models.Q(("channel__in", ["email", "sms", "task", "linkedin"])), name="step_channel"
            ),
        ),
        AddConstraint(
            model_name="step", constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sequences_step_rls")
        ),
        AddConstraint(
            model_name="step",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="sequence_id",
                name="sequences_step_sequence_fk",
                references="sequences_sequence (workspace_id, id)",
            ),
        ),
        AddIndex(
            model_name="enrollment", index=models.Index(fields=["workspace", "contact"], name="enrollment_by_contact")
        ),
        AddIndex(
            model_name="enrollment",
            index=models.Index(fields=["workspace", "sequence", "id"], name="enrollment_by_sequence"),
        ),
        AddIndex(
            model_name="enrollment",
            index=models.Index(
                condition=models.Q(("status", "active")), fields=["workspace", "due_at"], name="enrollment_due"
            ),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=models.UniqueConstraint(fields=("workspace", "id"), name="enrollment_in_workspace"),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("status__in", ["pending", "active", "paused", "completed", "bounced", "unsubscribed", "cancelled"])
                ),
                name="enrollment_status",
            ),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status__in", ["pending", "active", "paused"])),
                fields=("workspace", "contact", "sequence"),
                name="enrollment_live_once",
            ),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="sequences_enrollment_rls"),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="contact_id",
                name="sequences_enrollment_contact_fk",
                references="contacts_contact (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="sequence_id",
                name="sequences_enrollment_sequence_fk",
                references="sequences_sequence (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="enrollment",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="step_id", name="sequences_enrollment_step_fk", references="sequences_step (workspace_id, id)"
            ),
        ),
    ]
