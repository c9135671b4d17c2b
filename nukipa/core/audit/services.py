from typing import Any

from nukipa.core.actors import Actor
from nukipa.core.audit.models import AuditEntry


def audit(actor: Actor, action: str, /, **details: Any) -> AuditEntry:
    """Refer to a contact by id: what is written here stays."""
    return AuditEntry.objects.create(action=action, details=details, **actor.columns())
