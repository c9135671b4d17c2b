import django.contrib.postgres.fields
import django.contrib.postgres.indexes
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope

SEARCH_FUNCTIONS = r"""
CREATE EXTENSION IF NOT EXISTS pg_trgm;
CREATE EXTENSION IF NOT EXISTS unaccent;

CREATE FUNCTION search_fold(value text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN lower(unaccent('unaccent'::regdictionary, normalize(value, NFC)));

CREATE FUNCTION search_text(first_name text, last_name text, email text, company text, phone text)
    RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN search_fold(
        first_name || ' ' || last_name || ' ' || coalesce(email, '') || ' ' || company || ' ' || coalesce(phone, '')
    );

CREATE FUNCTION search_pattern(term text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN '%' || replace(replace(replace(search_fold(term), '\', '\\'), '%', '\%'), '_', '\_') || '%';
"""


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("companies", "0001_initial"),
        ("workspaces", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RunSQL([SEARCH_FUNCTIONS], "DROP FUNCTION search_pattern, search_text, search_fold"),
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("email", models.CharField(blank=True, max_length=254, null=True)),
                ("phone", models.CharField(blank=True, max_length=40, null=True)),
                ("first_name", models.CharField(blank=True, max_length=200)),
                ("last_name", models.CharField(blank=True, max_length=200)),
                ("job_title", models.CharField(blank=True, max_length=200)),
                ("address", models.JSONField(blank=True, default=dict)),
                ("social_links", models.JSONField(blank=True, default=dict)),
                ("timezone", models.CharField(blank=True, max_length=64)),
                ("company_name", models.CharField(blank=True, max_length=200)),
                (
                    "stage",
                    models.CharField(
                        choices=[
                            ("lead", "Lead"),
                            ("mql", "MQL"),
                            ("sql", "SQL"),
                            ("customer", "Customer"),
                            ("disqualified", "Disqualified"),
                        ],
                        default="lead",
                        max_length=20,
                    ),
                ),
                ("stage_changed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "status",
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
                        default="new",
                        max_length=20,
                    ),
                ),
                ("disqualified_reason", models.TextField(blank=True)),
                (
                    "lead_state",
                    models.CharField(
                        choices=[
                            ("new", "New"),
                            ("touched", "Touched"),
                            ("responded", "Responded"),
                            ("retarget_ready", "Ready to retarget"),
                            ("pivoted", "Pivoted"),
                            ("email_captured", "Email captured"),
                            ("high_intent", "High intent"),
                            ("in_call_queue", "In call queue"),
                            ("closed", "Closed"),
                            ("suppressed", "Suppressed"),
                        ],
                        default="new",
                        max_length=20,
                    ),
                ),
                (
                    "tags",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.TextField(), blank=True, default=list, size=None
                    ),
                ),
                ("score_fit", models.SmallIntegerField(blank=True, null=True)),
                ("score_intent", models.SmallIntegerField(blank=True, null=True)),
                ("is_spam", models.BooleanField(blank=True, null=True)),
                ("lead_score", models.SmallIntegerField(blank=True, null=True)),
                (
                    "score_tier",
                    models.CharField(
                        blank=True,
                        choices=[("COLD", "Cold"), ("WARM", "Warm"), ("HOT", "Hot"), ("SALES_READY", "Sales ready")],
                        max_length=20,
                        null=True,
                    ),
                ),
                ("score_breakdown", models.JSONField(blank=True, default=dict)),
                ("score_reasons", models.JSONField(blank=True, default=list)),
                ("score_override", models.JSONField(blank=True, default=dict)),
                ("scored_at", models.DateTimeField(blank=True, null=True)),
                ("source", models.CharField(blank=True, max_length=255)),
                ("source_form_id", models.UUIDField(blank=True, null=True)),
                ("utm_source", models.CharField(blank=True, max_length=500)),
                ("utm_medium", models.CharField(blank=True, max_length=500)),
                ("utm_campaign", models.CharField(blank=True, max_length=500)),
                ("utm_term", models.CharField(blank=True, max_length=500)),
                ("utm_content", models.CharField(blank=True, max_length=500)),
                ("referrer_url", models.CharField(blank=True, max_length=2000)),
                ("landing_url", models.CharField(blank=True, max_length=2000)),
                ("ip_country", models.CharField(blank=True, max_length=2)),
                ("do_not_contact", models.BooleanField(default=False)),
                ("email_opted_out", models.BooleanField(default=False)),
                ("is_test", models.BooleanField(default=False)),
                ("external_ids", models.JSONField(blank=True, default=dict)),
                ("custom", models.JSONField(blank=True, default=dict)),
                ("last_activity_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "search_text",
                    models.GeneratedField(
                        db_persist=True,
                        expression=models.Func(
                            "first_name", "last_name", "email", "company_name", "phone", function="search_text"
                        ),
                        output_field=models.TextField(),
                    ),
                ),
                (
                    "company",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        blank=True,
                        db_constraint=False,
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="contacts",
                        to="companies.company",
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
                    models.Index(fields=["workspace", "created_at", "id"], name="contact_by_created_at"),
                    models.Index(fields=["workspace", "last_activity_at", "id"], name="contact_by_last_activity_at"),
                    models.Index(fields=["workspace", "lead_score", "id"], name="contact_by_lead_score"),
                    models.Index(fields=["workspace", "score_fit", "id"], name="contact_by_score_fit"),
                    models.Index(fields=["workspace", "score_intent", "id"], name="contact_by_score_intent"),
                    models.Index(fields=["workspace", "phone"], name="contact_with_phone"),
                    models.Index(fields=["workspace", "company"], name="contact_with_company"),
                    models.Index(fields=["workspace", "stage"], name="contact_with_stage"),
                    models.Index(fields=["workspace", "status"], name="contact_with_status"),
                    models.Index(fields=["workspace", "lead_state"], name="contact_with_lead_state"),
                    models.Index(fields=["workspace", "score_tier"], name="contact_with_score_tier"),
                    models.Index(fields=["workspace", "owner_user"], name="contact_with_owner_user"),
                    django.contrib.postgres.indexes.GinIndex(
                        fields=["search_text"], name="contact_search", opclasses=["gin_trgm_ops"]
                    ),
                    django.contrib.postgres.indexes.GinIndex(fields=["tags"], name="contact_tags"),
                    django.contrib.postgres.indexes.GinIndex(
                        fields=["custom"], name="contact_custom", opclasses=["jsonb_path_ops"]
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(fields=("workspace", "id"), name="contact_in_workspace"),
                    models.UniqueConstraint(fields=("workspace", "email"), name="contact_email_once"),
                    models.UniqueConstraint(
                        condition=models.Q(("email", None)),
                        fields=("workspace", "phone"),
                        name="contact_lone_phone_once",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("email__isnull", False), ("phone__isnull", False), _connector="OR"),
                        name="contact_identity",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("email__regex", "^[^A-Z]+@[^A-Z]+$")), name="contact_email_lower"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("phone__regex", "^\\+[1-9][0-9]+$")), name="contact_phone_e164"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("stage__in", ["lead", "mql", "sql", "customer", "disqualified"])),
                        name="contact_stage",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "status__in",
                                ["new", "working", "contacted", "qualified", "unqualified", "nurture", "converted"],
                            )
                        ),
                        name="contact_status",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "lead_state__in",
                                [
                                    "new",
                                    "touched",
                                    "responded",
                                    "retarget_ready",
                                    "pivoted",
                                    "email_captured",
                                    "high_intent",
                                    "in_call_queue",
                                    "closed",
                                    "suppressed",
                                ],
                            )
                        ),
                        name="contact_lead_state",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("score_tier__in", ["COLD", "WARM", "HOT", "SALES_READY"])),
                        name="contact_score_tier",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("lead_score__range", (0, 100))), name="contact_lead_score"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("score_fit__range", (0, 100))), name="contact_score_fit"
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("score_intent__range", (0, 100))), name="contact_score_intent"
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="contacts_contact_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="company_id",
                        name="contacts_contact_company_fk",
                        references="companies_company (workspace_id, id)",
                    ),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="owner_user_id",
                        name="contacts_contact_owner_user_fk",
                        references="workspaces_membership (workspace_id, user_id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="Tag",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.TextField()),
                ("key", models.TextField()),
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
                    models.UniqueConstraint(fields=("workspace", "key"), name="tag_once"),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="contacts_tag_rls"),
                ]
            },
        ),
    ]
