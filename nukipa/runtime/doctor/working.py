"""Whether the processes are there, and whether what is due gets done."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from django.conf import settings

from nukipa.core.workspaces.models import inside
from nukipa.core.workspaces.services import all_workspace_ids, load_workspaces
from nukipa.runtime import presence
from nukipa.runtime.doctor.findings import Finding
from nukipa.runtime.launcher import Listener, is_launched
from nukipa.status import lag

SEE_THE_LOG = "Look in its log, and restart it."


def processes() -> Iterator[Finding]:
    present = presence.present_roles() or set()
    if not present and not is_launched():
        yield Finding("processes", "warning", "Nukipa is not running.", "Start it with `nukipa up`.")
    elif missing := [role for role in presence.ROLES if role not in present]:
        remedy = "Start what is missing, with the same settings and secret key. If it was started, look in its log."
        yield Finding("processes", "fault", f"No sign of life from: {', '.join(missing)}.", remedy)
    elif is_launched() and not _local_web_answers():
        yield Finding("processes", "fault", f"{settings.HOME.last_address()}/readyz is not ready.", SEE_THE_LOG)
    else:
        yield Finding("processes", "ok", "The web server, the workers and beat are running.")


def _local_web_answers() -> bool:
    address = urlsplit(settings.HOME.last_address() or "")
    return bool(address.hostname and address.port and Listener(address.hostname, address.port).answers())


def queues() -> Iterator[Finding]:
    late: list[tuple[lag.Lag, str]] = []
    for workspace in load_workspaces(all_workspace_ids()):
        with inside(workspace):
            late += [(each, workspace.slug) for each in lag.measure() if each.is_late]
    if not late:
        yield Finding("lag", "ok", "Nothing is overdue.")
        return
    worst, slug = max(late, key=lambda each: each[0].lag_seconds)
    detail = f"{worst.label} in {slug} have been due for {worst.waited}, at the {presence.worker(worst.queue)}."
    if presence.present_roles():
        yield Finding("lag", "fault", detail, f"If the lag is not falling, add such a worker. Else: {SEE_THE_LOG}")
    else:
        yield Finding("lag", "warning", detail, "They are done once Nukipa runs.")


def held_sends() -> Iterator[Finding]:
    if held := [each.slug for each in load_workspaces(all_workspace_ids()) if each.sends_held]:
        remedy = "An admin of each can release them under Settings, Status."
        yield Finding("sends", "warning", f"Held since a restore, in: {', '.join(held)}.", remedy)
    else:
        yield Finding("sends", "ok", "None are held.")
