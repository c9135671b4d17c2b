from django.db import migrations

from nukipa.core.tenancy.constraints import resolver


class Migration(migrations.Migration):
    dependencies = [("workspaces", "0001_initial")]

    operations = [
        resolver("all_workspaces()", "SELECT id FROM workspaces_workspace ORDER BY id"),
        resolver("workspace_by_slug(text)", "SELECT id FROM workspaces_workspace WHERE slug = $1"),
        resolver(
            "workspaces_of_user(uuid)",
            "SELECT workspace_id FROM workspaces_membership WHERE user_id = $1 AND is_active ORDER BY id",
        ),
        resolver(
            "workspace_by_invitation(text)", "SELECT workspace_id FROM workspaces_invitation WHERE token_hash = $1"
        ),
    ]
