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
        ("workspaces", "0005_outreach"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Task",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("title", models.CharField(max_length=300)),
                ("notes", models.TextField(blank=True)),
                ("link", models.TextField(blank=True, help_text="Where to do it, such as a LinkedIn profile.")),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                ("remind_at", models.DateTimeField(blank=True, null=True)),
                ("reminded_at", models.DateTimeField(blank=True, editable=False, null=True)),
                ("done_at", models.DateTimeField(blank=True, editable=False, null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="tasks",
                        to="contacts.contact",
                    ),
                ),
                (
                    "owner_user",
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
                    models.Index(fields=["workspace", "id"], name="task_by_time"),
                    models.Index(fields=["workspace", "contact"], name="task_by_contact"),
                    models.Index(
                        condition=models.Q(("done_at", None)), fields=["workspace", "due_at", "id"], name="task_open"
                    ),
                    models.Index(
                        condition=models.Q(("done_at", None), ("remind_at__isnull", False), ("reminded_at", None)),
                        fields=["workspace", "remind_at"],
                        name="task_to_remind",
                    ),
                ],
                "constraints": [
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="tasks_task_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="tasks_task_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="owner_user_id",
                        name="tasks_task_owner_user_fk",
                        references="workspaces_membership (workspace_id, user_id)",
                    ),
                ],
            },
        )
    ]
