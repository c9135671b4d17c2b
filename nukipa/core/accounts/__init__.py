"""Users, who exist above workspaces, and signing in."""
