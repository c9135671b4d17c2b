import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope


class Migration(migrations.Migration):
    dependencies = [("consents", "0001_imports"), ("contacts", "0004_imports"), ("workspaces", "0005_outreach")]

    operations = [
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "consent_type",
                    models.CharField(
                        choices=[
                            ("marketing_email", "Marketing email"),
                            ("sales_outreach", "Sales outreach"),
                            ("sms", "SMS"),
                            ("data_processing", "Data processing"),
                            ("third_party", "Sharing with third parties"),
                        ],
                        max_length=20,
                    ),
                ),
                ("granted", models.BooleanField()),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("form", "Form"),
                            ("import", "Import"),
                            ("manual", "Manual"),
                            ("api", "Api"),
                            ("message", "Message"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "by_the_person",
                    models.BooleanField(default=False, help_text="Their own act, not someone's report of it."),
                ),
                ("ip_address", models.GenericIPAddressField(blank=True, null=True)),
                ("evidence_url", models.TextField(blank=True)),
                ("wording", models.TextField(blank=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="consents",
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
                "indexes": [models.Index(fields=["workspace", "contact", "id"], name="consent_by_contact")],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            (
                                "consent_type__in",
                                ["marketing_email", "sales_outreach", "sms", "data_processing", "third_party"],
                            )
                        ),
                        name="consent_type",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("source__in", ["form", "import", "manual", "api", "message"])),
                        name="consent_source",
                    ),
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="consents_consent_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="consents_consent_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
        migrations.CreateModel(
            name="OptInRequest",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("address_hash", models.CharField(max_length=64)),
                ("wordings", models.JSONField(help_text="By consent type.")),
                ("evidence_url", models.TextField(blank=True)),
                ("holds_mail", models.BooleanField()),
                ("confirmed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="opt_in_requests",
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
                    models.Index(fields=["workspace", "contact"], name="opt_in_by_contact"),
                    models.Index(fields=["workspace", "address_hash"], name="opt_in_by_address"),
                ],
                "constraints": [
                    nukipa.core.tenancy.constraints.WorkspacePolicy(name="consents_optinrequest_rls"),
                    nukipa.core.tenancy.constraints.SameWorkspace(
                        column="contact_id",
                        name="consents_optinrequest_contact_fk",
                        references="contacts_contact (workspace_id, id)",
                    ),
                ],
            },
        ),
    ]
