from typing import Any

from crm.sync import oauth, services
from crm.sync.models import LinkState, SyncLink, SyncRun, SyncState
from crm.sync.vendors import VENDORS
from nukipa.core.approvals.models import Decision
from nukipa.core.connections.models import Connection
from nukipa.core.paging import capped_count


def health_of(connection: Connection) -> dict[str, Any]:
    state = SyncState.objects.filter(connection=connection).select_related("approval").first()
    runs = SyncRun.objects.filter(connection=connection).order_by("-id")
    linked = SyncLink.objects.filter(provider=connection.provider, state=LinkState.LINKED)
    return {
        "connection": connection,
        "is_crm": connection.provider in VENDORS,
        "is_started": bool(state and state.started_at),
        "awaits_approval": bool(state and state.approval and state.approval.status == Decision.PENDING),
        "has_app": all(connection.credentials.get(name) for name in ("client_id", "client_secret")),
        "redirect_uri": oauth.redirect_uri(),
        "runs": list(runs[:10]),
        "last_good": runs.filter(error="").exclude(finished_at=None).first(),
        "linked": capped_count(linked.exclude(contact=None).exclude(remote_id=None)),
        "conflicts": capped_count(services.open_conflicts().filter(link__provider=connection.provider)),
        "parked": capped_count(services.parked().filter(provider=connection.provider)),
    }
