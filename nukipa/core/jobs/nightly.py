"""Jobs that run once a day in each workspace: after 02:00 there, or as soon as Nukipa is up again."""

from datetime import timedelta

from django.utils import timezone

from nukipa.core.actors import Actor
from nukipa.core.jobs.services import enqueue
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.models import current_workspace
from nukipa.core.workspaces.services import all_workspace_ids

NIGHT_STARTS = timedelta(hours=2)
_kinds: list[str] = []


def every_night(kind: str) -> None:
    _kinds.append(kind)


def queue_due_jobs() -> None:
    for workspace_id in all_workspace_ids():
        with workspace_scope(workspace_id):
            night = (timezone.now().astimezone(current_workspace().zone) - NIGHT_STARTS).date()
            for kind in _kinds:
                enqueue(kind, Actor.system("nightly"), unique_key=f"{kind}:{night}")
