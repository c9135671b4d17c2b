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
            name="FormerContact",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="former_selves",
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
                "indexes": [models.Index(fields=["workspace", "contact"], name="former_contact_by_contact")],
                "constraints": [
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="duplicates_formercontact_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="duplicates_formercontact_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Suggestion",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("reason", models.TextField()),
                ("is_dismissed", models.BooleanField(default=False)),
                (
                    "first",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="contacts.contact",
                    ),
                ),
                (
                    "second",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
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
            options={
                "indexes": [
                    models.Index(fields=["workspace", "second"], name="suggestion_by_second"),
                    models.Index(
                        condition=models.Q(("is_dismissed", False)), fields=["workspace", "id"], name="suggestion_open"
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "first", "second"), name="suggestion_once"),
                    models.CheckConstraint(
                        condition=models.Q(("first__lt", models.F("second"))), name="suggestion_in_order"
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="duplicates_suggestion_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="first_id",
                        name="duplicates_suggestion_first_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="second_id",
                        name="duplicates_suggestion_second_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
    ]
