from django.db import migrations, models

from nukipa.core.operations import AddConstraint


class Migration(migrations.Migration):
    dependencies = [("consents", "0002_outreach"), ("workspaces", "0008_privacy")]

    operations = [
        migrations.RemoveConstraint(model_name="suppression", name="suppression_reason"),
        migrations.AlterField(
            model_name="suppression",
            name="reason",
            field=models.CharField(
                choices=[
                    ("opt_out", "opted out"),
                    ("do_not_contact", "asked not to be contacted"),
                    ("complaint", "reported our mail as spam"),
                    ("hard_bounce", "does not exist"),
                    ("wrong_number", "is a wrong number"),
                    ("erased", "belongs to someone who was erased"),
                ],
                max_length=20,
            ),
        ),
        AddConstraint(
            model_name="suppression",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("reason__in", ["opt_out", "do_not_contact", "complaint", "hard_bounce", "wrong_number", "erased"])
                ),
                name="suppression_reason",
            ),
        ),
    ]
