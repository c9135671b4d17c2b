import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("approvals", "0001_imports"), ("files", "0001_imports"), ("workspaces", "0008_privacy")]

    operations = [
        migrations.CreateModel(
            name="PrivacyRequest",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("contact_id", models.UUIDField()),
                ("kind", models.CharField(choices=[("erasure", "Erasure"), ("export", "Export")], max_length=10)),
                ("reason", models.TextField(blank=True)),
                (
                    "email_the_person",
                    models.BooleanField(default=False, help_text="An export's link also goes to the contact."),
                ),
                ("inventory", models.JSONField(default=dict, help_text="How many records of each kind were held.")),
                ("recipients", models.JSONField(default=list, help_text="The outside systems that also got the data.")),
                ("completed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "approval",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="approvals.approval",
                    ),
                ),
                (
                    "file",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="files.storedfile",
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
                "indexes": [models.Index(fields=["workspace", "contact_id"], name="privacy_request_by_contact")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("kind__in", ["erasure", "export"])), name="privacy_request_kind"
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="privacy_privacyrequest_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="approval_id",
                        name="privacy_privacyrequest_approval_fk",
                        references="approvals_approval (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="file_id",
                        name="privacy_privacyrequest_file_fk",
                        references="files_storedfile (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RetentionPolicy",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "entity_type",
                    models.CharField(
                        choices=[("contact", "Contacts"), ("activity", "Activities"), ("deal", "Closed deals")],
                        max_length=10,
                    ),
                ),
                ("days", models.IntegerField()),
                (
                    "action",
                    models.CharField(
                        choices=[("archive", "Archive"), ("delete", "Delete"), ("anonymize", "Anonymise")],
                        max_length=10,
                    ),
                ),
                ("enabled", models.BooleanField(default=True)),
                ("confirmed_at", models.DateTimeField(blank=True, editable=False, null=True)),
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
                "verbose_name_plural": "retention policies",
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "entity_type"), name="retention_policy_once"),
                    models.CheckConstraint(
                        condition=models.Q(("entity_type__in", ["contact", "activity", "deal"])),
                        name="retention_entity",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("action__in", ["archive", "delete", "anonymize"])), name="retention_action"
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="privacy_retentionpolicy_rls"),
                ],
            },
        ),
    ]
