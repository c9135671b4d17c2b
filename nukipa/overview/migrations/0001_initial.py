import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("workspaces", "0009_agents")]

    operations = [
        migrations.CreateModel(
            name="LeadTally",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "span",
                    models.CharField(choices=[("change", "Change"), ("day", "Day"), ("month", "Month")], max_length=10),
                ),
                ("starts", models.DateField()),
                ("owner_user_id", models.UUIDField(null=True)),
                ("measure", models.CharField(max_length=20)),
                ("value", models.TextField()),
                ("leads", models.IntegerField()),
                ("customers", models.IntegerField()),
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
                        condition=models.Q(("span", "change")),
                        fields=["workspace", "created_at"],
                        name="lead_tally_change",
                    )
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("span__in", ["change", "day", "month"])), name="lead_tally_span"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("span", "change"), _negated=True),
                        fields=("workspace", "span", "starts", "owner_user_id", "measure", "value"),
                        name="lead_tally_once",
                        nulls_distinct=False,
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="overview_leadtally_rls"),
                ],
            },
        )
    ]
