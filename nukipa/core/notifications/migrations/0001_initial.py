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

    dependencies = [("workspaces", "0001_initial"), migrations.swappable_dependency(settings.AUTH_USER_MODEL)]

    operations = [
        migrations.CreateModel(
            name="Notification",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("text", models.TextField()),
                ("link", models.TextField(blank=True)),
                ("contact_id", models.UUIDField(blank=True, null=True)),
                ("is_urgent", models.BooleanField(default=False)),
                ("read_at", models.DateTimeField(blank=True, null=True)),
                (
                    "user",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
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
                    models.Index(fields=["workspace", "user", "id"], name="notification_by_user"),
                    models.Index(
                        condition=models.Q(("read_at", None)),
                        fields=["workspace", "user", "id"],
                        name="notification_unread",
                    ),
                ],
                "constraints": [
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="notifications_notification_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="user_id",
                        name="notifications_notification_user_fk",
                        references="workspaces_membership (workspace_id, user_id)",
                    ),
                ],
            },
        )
    ]
