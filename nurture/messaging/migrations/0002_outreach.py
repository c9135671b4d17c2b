import django.db.models.deletion
from django.db import migrations, models

import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope
from nukipa.core.operations import AddConstraint, AddIndex


class Migration(migrations.Migration):
    initial = True

    dependencies = [("messaging", "0001_outreach"), ("sequences", "0001_outreach"), ("workspaces", "0005_outreach")]

    operations = [
        migrations.AddField(
            model_name="message",
            name="enrollment",
            field=nukipa.core.tenancy.models.TenantForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="messages",
                to="sequences.enrollment",
            ),
        ),
        migrations.AddField(
            model_name="message",
            name="sequence",
            field=nukipa.core.tenancy.models.TenantForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="messages",
                to="sequences.sequence",
            ),
        ),
        migrations.AddField(
            model_name="message",
            name="step",
            field=nukipa.core.tenancy.models.TenantForeignKey(
                blank=True,
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="messages",
                to="sequences.step",
            ),
        ),
        migrations.AddField(
            model_name="message",
            name="workspace",
            field=models.ForeignKey(
                db_index=False,
                default=nukipa.core.tenancy.scope.scoped_workspace_id,
                editable=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="workspaces.workspace",
            ),
        ),
        migrations.AddField(
            model_name="senderday",
            name="workspace",
            field=models.ForeignKey(
                db_index=False,
                default=nukipa.core.tenancy.scope.scoped_workspace_id,
                editable=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="workspaces.workspace",
            ),
        ),
        AddIndex(model_name="message", index=models.Index(fields=["workspace", "id"], name="message_by_time")),
        AddIndex(
            model_name="message", index=models.Index(fields=["workspace", "contact", "id"], name="message_by_contact")
        ),
        AddIndex(
            model_name="message", index=models.Index(fields=["workspace", "enrollment"], name="message_by_enrollment")
        ),
        AddIndex(
            model_name="message", index=models.Index(fields=["workspace", "sequence", "id"], name="message_by_sequence")
        ),
        AddIndex(
            model_name="message", index=models.Index(fields=["workspace", "status", "id"], name="message_by_status")
        ),
        AddIndex(
            model_name="message", index=models.Index(fields=["workspace", "external_id"], name="message_by_external_id")
        ),
        AddIndex(
            model_name="message", index=models.Index(fields=["workspace", "header_id"], name="message_by_header_id")
        ),
        AddIndex(
            model_name="message",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False)), fields=["workspace", "due_at"], name="message_due"
            ),
        ),
        AddIndex(
            model_name="message",
            index=models.Index(
                condition=models.Q(("due_at__isnull", False), ("sequence", None)),
                fields=["workspace", "due_at"],
                name="message_due_first",
            ),
        ),
        AddIndex(
            model_name="message",
            index=models.Index(
                condition=models.Q(("is_sandbox", True)), fields=["workspace", "id"], name="message_sandbox"
            ),
        ),
        AddConstraint(
            model_name="message",
            constraint=models.UniqueConstraint(fields=("workspace", "send_key"), name="message_once"),
        ),
        AddConstraint(
            model_name="message",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "status__in",
                        ["pending", "sending", "sent", "delivered", "failed", "blocked", "unknown", "received"],
                    )
                ),
                name="message_status",
            ),
        ),
        AddConstraint(
            model_name="message",
            constraint=models.CheckConstraint(
                condition=models.Q(("channel__in", ["email", "sms"])), name="message_channel"
            ),
        ),
        AddConstraint(
            model_name="message",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="messaging_message_rls"),
        ),
        AddConstraint(
            model_name="message",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="contact_id",
                name="messaging_message_contact_fk",
                references="contacts_contact (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="message",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="enrollment_id",
                name="messaging_message_enrollment_fk",
                references="sequences_enrollment (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="message",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="sequence_id",
                name="messaging_message_sequence_fk",
                references="sequences_sequence (workspace_id, id)",
            ),
        ),
        AddConstraint(
            model_name="message",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="step_id", name="messaging_message_step_fk", references="sequences_step (workspace_id, id)"
            ),
        ),
        AddConstraint(
            model_name="senderday",
            constraint=models.UniqueConstraint(fields=("workspace", "sender", "day"), name="sender_day_once"),
        ),
        AddConstraint(
            model_name="senderday",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="messaging_senderday_rls"),
        ),
    ]
