import django.core.serializers.json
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
        ("contacts", "0001_initial"),
        ("workspaces", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Activity",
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
                ("kind", models.CharField(max_length=50)),
                ("body", models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("previous_state", models.CharField(blank=True, max_length=20, null=True)),
                ("new_state", models.CharField(blank=True, max_length=20, null=True)),
                ("dedupe_key", models.TextField(blank=True, null=True)),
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
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="activities",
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
                "verbose_name_plural": "activities",
                "indexes": [models.Index(fields=["workspace", "contact", "id"], name="activity_by_contact")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            models.Q(("actor_kind", "user"), ("actor_user__isnull", False)),
                            models.Q(("actor_kind", "system"), ("actor_user__isnull", True)),
                            ("actor_kind", "agent"),
                            _connector="OR",
                        ),
                        name="activity_actor",
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("dedupe_key__isnull", False)),
                        fields=("workspace", "dedupe_key"),
                        name="activity_once",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="timeline_activity_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="timeline_activity_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        )
    ]
