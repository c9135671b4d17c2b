"""What is done in each workspace by the clock. Night starts at 02:00 there, or when Nukipa is up again."""

import logging
from collections.abc import Callable
from datetime import timedelta

from django.utils import timezone

from nukipa.core.actors import Actor
from nukipa.core.jobs.services import enqueue
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.models import current_workspace
from nukipa.core.workspaces.services import all_workspace_ids

logger = logging.getLogger(__name__)

NIGHT_STARTS = timedelta(hours=2)
_nightly_kinds: list[str] = []
_chores: list[Callable[[], object]] = []


def every_night(job_kind: str) -> None:
    _nightly_kinds.append(job_kind)


def every_few_minutes(chore: Callable[[], object]) -> None:
    """For what is quick and safe to repeat."""
    _chores.append(chore)


def do_chores() -> None:
    for workspace_id in all_workspace_ids():
        with workspace_scope(workspace_id):
            for chore in (_queue_nightly_jobs, *_chores):
                try:
                    chore()
                except Exception:
                    logger.exception("%s failed in workspace %s", chore.__name__, workspace_id)


def _queue_nightly_jobs() -> None:
    night = (timezone.now().astimezone(current_workspace().zone) - NIGHT_STARTS).date()
    for kind in _nightly_kinds:
        enqueue(kind, Actor.system("nightly"), unique_key=f"{kind}:{night}")
