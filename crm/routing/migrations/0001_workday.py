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

    dependencies = [("contacts", "0005_workday"), ("workspaces", "0007_workday")]

    operations = [
        migrations.CreateModel(
            name="FirstResponse",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "due_at",
                    models.DateTimeField(blank=True, help_text="Empty with no target, or if none is owed.", null=True),
                ),
                ("responded_at", models.DateTimeField(blank=True, null=True)),
                ("escalated_at", models.DateTimeField(blank=True, null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="first_responses",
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
                        condition=models.Q(("due_at__isnull", False), ("responded_at", None)),
                        fields=["workspace", "due_at"],
                        name="first_response_owed",
                    ),
                    models.Index(
                        condition=models.Q(("due_at__isnull", False), ("escalated_at", None), ("responded_at", None)),
                        fields=["workspace", "due_at"],
                        name="first_response_to_escalate",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "contact"), name="first_response_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="routing_firstresponse_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="routing_firstresponse_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="RoutingRule",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200)),
                ("active", models.BooleanField(default=True)),
                (
                    "priority",
                    models.SmallIntegerField(
                        default=0, help_text="Where several match, the highest wins, then the oldest."
                    ),
                ),
                (
                    "attribute",
                    models.CharField(blank=True, help_text="With none, the rule takes every lead.", max_length=110),
                ),
                (
                    "comparison",
                    models.CharField(choices=[("is", "is"), ("contains", "contains")], default="is", max_length=10),
                ),
                (
                    "values",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(),
                        blank=True,
                        default=list,
                        help_text="Any one of them matches.",
                        size=None,
                    ),
                ),
                (
                    "user_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.UUIDField(),
                        blank=True,
                        default=list,
                        help_text="With none, all reps and admins.",
                        size=None,
                    ),
                ),
                ("last_user_id", models.UUIDField(editable=False, null=True)),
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
                "constraints": [nukipa.core.tenancy.constraints.WorkspacePolicy(name="routing_routingrule_rls")],
            },
        ),
    ]
