"""After a restore nothing leaves a workspace until one of its admins says so.

A backup cannot know what was sent, or who said no, after it was taken.
"""

from datetime import datetime

from django.utils import timezone

from nukipa.core.tenancy.scope import lock_name
from nukipa.core.workspaces.models import Workspace, current_workspace

REASON = "Sends are held, because Nukipa was restored from a backup. An admin can release them under Settings, Status."
LOCK = "held sends"


def hold_everywhere(backup_taken_at: datetime) -> int:
    """Run as the owner, in the transaction that restores the data."""
    # The clock of the machine that took the backup may be ahead of this one.
    restored_at = max(timezone.now(), backup_taken_at)
    return Workspace.objects.update(sends_held=True, restored_at=restored_at, backup_taken_at=backup_taken_at)


def is_in_force() -> bool:
    """A release waits for the caller's transaction, and so finds and wakes whatever that puts aside."""
    if not current_workspace().sends_held:
        return False
    lock_name(LOCK, shared=True)
    return Workspace.objects.filter(sends_held=True).exists()
