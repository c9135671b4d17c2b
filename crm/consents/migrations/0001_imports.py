import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("workspaces", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="Suppression",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("address_kind", models.CharField(choices=[("email", "Email"), ("phone", "Phone")], max_length=10)),
                ("address_hash", models.CharField(max_length=64)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("opt_out", "opted out"),
                            ("do_not_contact", "asked not to be contacted"),
                            ("complaint", "reported our mail as spam"),
                            ("hard_bounce", "does not exist"),
                            ("wrong_number", "is a wrong number"),
                        ],
                        max_length=20,
                    ),
                ),
                ("source", models.TextField()),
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
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "address_hash", "reason"), name="suppression_once"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("reason__in", ["opt_out", "do_not_contact", "complaint", "hard_bounce", "wrong_number"])
                        ),
                        name="suppression_reason",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="consents_suppression_rls"),
                ]
            },
        )
    ]
