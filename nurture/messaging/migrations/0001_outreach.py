import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import nukipa.core.ids
import nukipa.core.tenancy.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [("contacts", "0004_imports")]

    operations = [
        migrations.CreateModel(
            name="SenderDay",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("sender", models.TextField()),
                ("day", models.DateField()),
                ("count", models.IntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.UUIDField(default=nukipa.core.ids.new_id, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("channel", models.CharField(choices=[("email", "Email"), ("sms", "SMS")], max_length=10)),
                (
                    "direction",
                    models.CharField(
                        choices=[("outbound", "Outbound"), ("inbound", "Inbound")], default="outbound", max_length=10
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("sequence", "Sequence"),
                            ("rep", "Rep"),
                            ("confirmation", "Confirmation"),
                            ("lead", "Lead"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("sending", "Sending"),
                            ("sent", "Sent"),
                            ("delivered", "Delivered"),
                            ("failed", "Failed"),
                            ("blocked", "Blocked"),
                            ("unknown", "Unknown"),
                            ("received", "Received"),
                        ],
                        default="pending",
                        max_length=10,
                    ),
                ),
                ("reason", models.TextField(blank=True)),
                ("send_key", models.TextField()),
                ("requested_by", models.JSONField()),
                ("subject", models.TextField(blank=True)),
                ("body", models.TextField(blank=True)),
                ("media_urls", models.JSONField(blank=True, default=list)),
                ("attempt", models.SmallIntegerField(default=1)),
                ("tries", models.SmallIntegerField(default=0)),
                ("due_at", models.DateTimeField(blank=True, null=True)),
                (
                    "awaits_release",
                    models.BooleanField(default=False, help_text="It came due while its channel had no provider."),
                ),
                (
                    "is_dismissed",
                    models.BooleanField(default=False, help_text="A person has dealt with its not being sent."),
                ),
                ("is_sandbox", models.BooleanField(default=False)),
                ("is_touch", models.BooleanField(default=False)),
                ("provider", models.CharField(blank=True, max_length=50)),
                ("our_address", models.TextField(blank=True)),
                ("their_address", models.TextField(blank=True)),
                ("header_id", models.TextField(blank=True, help_text="An email's Message-ID.")),
                ("external_id", models.TextField(blank=True)),
                ("claimed_at", models.DateTimeField(blank=True, null=True)),
                ("sent_at", models.DateTimeField(blank=True, null=True)),
                ("delivered_at", models.DateTimeField(blank=True, null=True)),
                ("opened_at", models.DateTimeField(blank=True, null=True)),
                ("clicked_at", models.DateTimeField(blank=True, null=True)),
                ("replied_at", models.DateTimeField(blank=True, null=True)),
                ("bounced_at", models.DateTimeField(blank=True, null=True)),
                ("complained_at", models.DateTimeField(blank=True, null=True)),
                ("opted_out_at", models.DateTimeField(blank=True, null=True)),
                (
                    "contact",
                    nukipa.core.tenancy.models.TenantForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="messages",
                        to="contacts.contact",
                    ),
                ),
            ],
        ),
    ]
