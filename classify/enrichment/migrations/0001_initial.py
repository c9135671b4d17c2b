from decimal import Decimal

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

    dependencies = [("companies", "0002_imports"), ("contacts", "0006_privacy"), ("workspaces", "0008_privacy")]

    operations = [
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "subject",
                    models.CharField(
                        choices=[("contact", "Contact"), ("company", "Company"), ("email", "Email")], max_length=10
                    ),
                ),
                ("key", models.TextField()),
                ("provider", models.CharField(max_length=50)),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("hit", "Hit"),
                            ("miss", "Miss"),
                            ("barred", "Barred"),
                            ("not_ready", "Not Ready"),
                            ("throttled", "Throttled"),
                            ("quota_spent", "Quota Spent"),
                            ("bad_key", "Bad Key"),
                            ("rejected", "Rejected"),
                            ("fault", "Fault"),
                            ("lost", "Lost"),
                        ],
                        max_length=20,
                    ),
                ),
                ("data", models.JSONField(blank=True, default=dict)),
                ("is_company_edited", models.BooleanField(default=False)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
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
                "indexes": [models.Index(fields=["workspace", "contact"], name="enrichment_answer_by_contact")],
                "constraints": [
                    models.UniqueConstraint(
                        fields=("workspace", "key", "subject", "provider"), name="enrichment_answer_once"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("subject__in", ["contact", "company", "email"])),
                        name="enrichment_answer_subject",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="enrichment_answer_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="enrichment_answer_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="BudgetMonth",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("month", models.DateField()),
                ("spent", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=14)),
                ("reserved", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=14)),
                (
                    "alerted",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.SmallIntegerField(), blank=True, default=list, size=None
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
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "month"), name="enrichment_month_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="enrichment_budgetmonth_rls"),
                ]
            },
        ),
        migrations.CreateModel(
            name="CompanyProfile",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("found", models.JSONField(blank=True, default=dict)),
                (
                    "company",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="companies.company",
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
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "company"), name="enrichment_company_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="enrichment_companyprofile_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="company_id",
                        name="enrichment_companyprofile_company_fk",
                        references="companies_company (workspace_id, id)",
                    ),
                ]
            },
        ),
        migrations.CreateModel(
            name="ContactProfile",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("found", models.JSONField(blank=True, default=dict)),
                ("verdicts", models.JSONField(blank=True, default=dict)),
                (
                    "checked_at",
                    models.DateTimeField(blank=True, help_text="When a run last left nothing to ask.", null=True),
                ),
                (
                    "contact",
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
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "contact"), name="enrichment_contact_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="enrichment_contactprofile_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="enrichment_contactprofile_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ]
            },
        ),
        migrations.CreateModel(
            name="EnrichmentPolicy",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("settings", models.JSONField()),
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
                "verbose_name_plural": "enrichment policy",
                "constraints": [
                    models.UniqueConstraint(fields=("workspace",), name="enrichment_policy_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="enrichment_enrichmentpolicy_rls"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Usage",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("month", models.DateField()),
                ("provider", models.CharField(max_length=50)),
                (
                    "subject",
                    models.CharField(
                        choices=[("contact", "Contact"), ("company", "Company"), ("email", "Email")], max_length=10
                    ),
                ),
                (
                    "outcome",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("hit", "Hit"),
                            ("miss", "Miss"),
                            ("barred", "Barred"),
                            ("not_ready", "Not Ready"),
                            ("throttled", "Throttled"),
                            ("quota_spent", "Quota Spent"),
                            ("bad_key", "Bad Key"),
                            ("rejected", "Rejected"),
                            ("fault", "Fault"),
                            ("lost", "Lost"),
                        ],
                        default="pending",
                        max_length=20,
                    ),
                ),
                ("credits", models.PositiveSmallIntegerField(default=0)),
                ("dollars", models.DecimalField(decimal_places=4, default=Decimal("0"), max_digits=14)),
                ("contact_id", models.UUIDField(blank=True, null=True)),
                ("domain", models.CharField(blank=True, max_length=253)),
                ("question", models.TextField(editable=False, null=True)),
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
                "verbose_name_plural": "usage",
                "indexes": [
                    models.Index(fields=["workspace", "id"], name="enrichment_usage_in_order"),
                    models.Index(fields=["workspace", "month"], name="enrichment_usage_by_month"),
                    models.Index(fields=["workspace", "contact_id"], name="enrichment_usage_by_contact"),
                    models.Index(
                        condition=models.Q(("outcome", "pending")),
                        fields=["workspace", "question"],
                        name="enrichment_usage_pending",
                    ),
                ],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "outcome__in",
                                [
                                    "pending",
                                    "hit",
                                    "miss",
                                    "barred",
                                    "not_ready",
                                    "throttled",
                                    "quota_spent",
                                    "bad_key",
                                    "rejected",
                                    "fault",
                                    "lost",
                                ],
                            )
                        ),
                        name="enrichment_usage_outcome",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="enrichment_usage_rls"),
                ],
            },
        ),
    ]
