import django.core.serializers.json
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("workspaces", "0001_initial"), migrations.swappable_dependency(settings.AUTH_USER_MODEL)]

    operations = [
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "actor_kind",
                    models.CharField(
                        choices=[("user", "User"), ("system", "System"), ("agent", "Agent")], max_length=10
                    ),
                ),
                ("actor_label", models.TextField(blank=True)),
                ("source", models.TextField()),
                ("action", models.CharField(max_length=100)),
                ("details", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                (
                    "actor_user",
                    models.ForeignKey(
                        blank=True,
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
                "verbose_name_plural": "audit entries",
                "abstract": False,
                "indexes": [models.Index(fields=["workspace", "id"], name="audit_by_time")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("actor_kind", "user"), ("actor_user__isnull", False)),
                            models.Q(("actor_kind", "system"), ("actor_user__isnull", True)),
                            ("actor_kind", "agent"),
                            _connector="OR",
                        ),
                        name="auditentry_actor",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="audit_auditentry_rls"),
                ],
            },
        )
    ]
