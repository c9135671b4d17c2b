import django.contrib.postgres.fields
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.constraints
import nukipa.core.tenancy.models
import nukipa.core.tenancy.scope
from nukipa.core.operations import AddConstraint, AddIndex


class Migration(migrations.Migration):
    dependencies = [
        ("companies", "0002_imports"),
        ("contacts", "0004_imports"),
        ("workspaces", "0007_workday"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="OtherAddress",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("address", models.TextField()),
            ],
        ),
        migrations.AddField(
            model_name="contact",
            name="closing_tier",
            field=models.CharField(
                blank=True,
                choices=[("COLD", "Cold"), ("WARM", "Warm"), ("HOT", "Hot"), ("SALES_READY", "Sales ready")],
                max_length=20,
                null=True,
            ),
        ),
        migrations.AddField(model_name="contact", name="hot_since", field=models.DateTimeField(blank=True, null=True)),
        migrations.AddField(
            model_name="contact",
            name="other_addresses",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.TextField(), blank=True, default=list, size=None
            ),
        ),
        AddIndex(
            model_name="contact",
            index=models.Index(
                condition=models.Q(("hot_since__isnull", False)),
                fields=["workspace", "hot_since"],
                name="contact_newly_hot",
            ),
        ),
        migrations.AddField(
            model_name="otheraddress",
            name="contact",
            field=nukipa.core.tenancy.models.TenantForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="contacts.contact",
            ),
        ),
        migrations.AddField(
            model_name="otheraddress",
            name="workspace",
            field=models.ForeignKey(
                db_index=False,
                default=nukipa.core.tenancy.scope.scoped_workspace_id,
                editable=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="workspaces.workspace",
            ),
        ),
        AddIndex(
            model_name="otheraddress",
            index=models.Index(fields=["workspace", "address"], name="other_address_by_address"),
        ),
        AddIndex(
            model_name="otheraddress",
            index=models.Index(fields=["workspace", "contact"], name="other_address_by_contact"),
        ),
        AddConstraint(
            model_name="otheraddress",
            constraint=nukipa.core.tenancy.constraints.WorkspacePolicy(name="contacts_otheraddress_rls"),
        ),
        AddConstraint(
            model_name="otheraddress",
            constraint=nukipa.core.tenancy.constraints.SameWorkspace(
                column="contact_id",
                name="contacts_otheraddress_contact_fk",
                references="contacts_contact (workspace_id, id)",
            ),
        ),
    ]
