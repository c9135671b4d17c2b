"""Links for the person themselves. They carry all that they need, so they outlive any row and any secret key."""

import base64
import hmac
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from django.conf import settings

from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.models import Workspace, current_workspace

SEAL_BYTES = 11


def _seal(workspace: Workspace, purpose: str, content: bytes) -> bytes:
    return hmac.digest(workspace.address_key.encode(), f"link {purpose} ".encode() + content, "sha256")[:SEAL_BYTES]


def link(purpose: str, content: bytes) -> str:
    workspace = current_workspace()
    token = base64.urlsafe_b64encode(workspace.pk.bytes + content + _seal(workspace, purpose, content))
    return f"{settings.BASE_URL}/{purpose}/{token.decode().rstrip('=')}/"


@contextmanager
def opened(purpose: str, token: str) -> Iterator[bytes | None]:
    """Enters the link's workspace and yields its content, or None if it is not one of ours."""
    try:
        raw = base64.urlsafe_b64decode(token + "==")
        workspace_id = UUID(bytes=raw[:16])
    except ValueError:
        raw, workspace_id = b"", None
    content, seal = raw[16:-SEAL_BYTES], raw[-SEAL_BYTES:]
    with workspace_scope(workspace_id):
        workspace = Workspace.objects.first()
        yield content if workspace and hmac.compare_digest(seal, _seal(workspace, purpose, content)) else None
