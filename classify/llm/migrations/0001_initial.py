import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    initial = True

    dependencies = [("contacts", "0001_initial"), ("workspaces", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="Classification",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("job_id", models.UUIDField(unique=True)),
                ("requested_at", models.DateTimeField()),
                ("score_fit", models.SmallIntegerField(null=True)),
                ("score_intent", models.SmallIntegerField(null=True)),
                ("is_spam", models.BooleanField(null=True)),
                (
                    "suggested_stage",
                    models.CharField(
                        choices=[
                            ("lead", "Lead"),
                            ("mql", "MQL"),
                            ("sql", "SQL"),
                            ("customer", "Customer"),
                            ("disqualified", "Disqualified"),
                        ],
                        max_length=20,
                        null=True,
                    ),
                ),
                (
                    "suggested_status",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("working", "Working"),
                            ("contacted", "Contacted"),
                            ("qualified", "Qualified"),
                            ("unqualified", "Unqualified"),
                            ("nurture", "Nurture"),
                            ("converted", "Converted"),
                        ],
                        max_length=20,
                        null=True,
                    ),
                ),
                ("next_best_action", models.CharField(max_length=200, null=True)),
                ("factors", models.JSONField()),
                ("model", models.TextField()),
                ("input_tokens", models.IntegerField(null=True)),
                ("output_tokens", models.IntegerField(null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="classifications",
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
                        fields=["workspace", "contact", "requested_at", "id"], name="classification_by_contact"
                    )
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("score_fit__range", (0, 100))), name="classification_fit"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("score_intent__range", (0, 100))), name="classification_intent"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("suggested_stage__in", ["lead", "mql", "sql", "customer", "disqualified"])),
                        name="classification_stage",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "suggested_status__in",
                                ["new", "working", "contacted", "qualified", "unqualified", "nurture", "converted"],
                            )
                        ),
                        name="classification_status",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="llm_classification_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="llm_classification_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="ContextDocument",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("profile", "Company profile"),
                            ("industry", "Industry"),
                            ("product", "Product"),
                            ("icp", "Ideal customer profile"),
                            ("usp", "Unique selling points"),
                        ],
                        max_length=20,
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=200)),
                ("body", models.TextField()),
                ("campaign", models.CharField(blank=True, max_length=200)),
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
                    models.CheckConstraint(
                        condition=models.Q(("kind__in", ["profile", "industry", "product", "icp", "usp"])),
                        name="context_document_kind",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="llm_contextdocument_rls"),
                ]
            },
        ),
    ]
