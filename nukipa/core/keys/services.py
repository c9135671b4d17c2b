import secrets
from collections.abc import Mapping
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.ids import digest
from nukipa.core.keys.models import ApiKey
from nukipa.core.tenancy.scope import resolve_one, workspace_scope
from nukipa.core.workspaces.members import clean_role

# Noting every use would put a write on each request.
NOTE_USE_EVERY = timedelta(minutes=5)


@transaction.atomic
def create_key(actor: Actor, given: Mapping[str, Any]) -> tuple[ApiKey, str]:
    """Returns the key and its secret, which is not stored."""
    actor.require(Role.ADMIN)
    fields = values.clean_fields(given, {"name": values.required_line, "role": clean_role}, ["name", "role"])
    secret = f"nk_{secrets.token_urlsafe(32)}"
    key = ApiKey.objects.create(**fields, prefix=secret[:9], secret_hash=digest(secret))
    audit(actor, "api_key.created", **fields)
    return key, secret


@transaction.atomic
def revoke_key(actor: Actor, key_id: UUID) -> None:
    actor.require(Role.ADMIN)
    key = ApiKey.objects.select_for_update().get(pk=key_id)
    if key.revoked_at is None:
        key.revoked_at = timezone.now()
        key.save(update_fields=["revoked_at"])
        audit(actor, "api_key.revoked", name=key.name)


def find_key(secret: str) -> ApiKey | None:
    """The live key with this secret, with its workspace loaded."""
    workspace_id = resolve_one("workspace_by_api_key", digest(secret))
    if workspace_id is None:
        return None
    with workspace_scope(workspace_id):
        key = ApiKey.objects.select_related("workspace").get(secret_hash=digest(secret))
        now = timezone.now()
        if key.last_used_at is None or now - key.last_used_at > NOTE_USE_EVERY:
            ApiKey.objects.filter(pk=key.pk).update(last_used_at=now)
    return key
