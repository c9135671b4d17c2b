from django.db import migrations

from nukipa.core.tenancy.constraints import definer_function, resolver
from nukipa.core.tenancy.scope import CURRENT_WORKSPACE_SQL

DUE = """
SELECT DISTINCT e.workspace_id FROM webhooks_endpoint e
WHERE e.active AND coalesce(greatest(e.claimed_until, e.resting_until) <= $1, true)
    AND (SELECT min(due_at) FROM webhooks_delivery WHERE workspace_id = e.workspace_id AND endpoint_id = e.id) <= $1
"""

# Does not wait: whoever is deleting the contact may itself be waiting for the event that the caller holds.
HOLD = f"""
SELECT id FROM contacts_contact WHERE workspace_id = {CURRENT_WORKSPACE_SQL} AND id = ANY($1) AND erased_at IS NULL
FOR KEY SHARE NOWAIT
"""

# Contacts are also deleted by database functions, which publish nothing.
FORGET = """
BEGIN
    DELETE FROM webhooks_delivery WHERE workspace_id = OLD.workspace_id AND contact_id = OLD.id;
    DELETE FROM webhooks_disclosure WHERE workspace_id = OLD.workspace_id AND contact_id = OLD.id;
    RETURN NULL;
END
"""


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0001_initial"), ("contacts", "0006_privacy")]

    operations = [
        resolver("workspaces_with_due_webhooks(timestamptz)", DUE),
        resolver("hold_existing_contacts(uuid[])", HOLD),
        definer_function("forget_webhook_deliveries()", FORGET, returns="trigger"),
        migrations.RunSQL(
            "CREATE TRIGGER forget_webhook_deliveries AFTER DELETE ON contacts_contact "
            "FOR EACH ROW EXECUTE FUNCTION forget_webhook_deliveries()",
            "DROP TRIGGER forget_webhook_deliveries ON contacts_contact",
        ),
    ]
