"""Asks providers that do not call us, such as a mailbox, for what is new."""

import logging
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.models import Approval
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError
from nukipa.core.errors import Conflict
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.jobs.services import enqueue
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import admin_ids

logger = logging.getLogger(__name__)

CLAIM = timedelta(minutes=2)
PAUSE_AFTER_FAILURE = timedelta(minutes=2)


def poll_next() -> bool:
    with transaction.atomic():
        due = Connection.objects.filter(due_at__lte=timezone.now())
        connection = due.select_for_update(skip_locked=True, no_key=True).first()
        if connection is None:
            return False
        due.filter(pk=connection.pk).update(due_at=timezone.now() + CLAIM)
    _poll(connection)
    return True


def _poll(connection: Connection) -> str:
    """Returns what went wrong, if anything. Polls may overlap, so a provider must take each item only once."""
    assert connection.spec.poll
    problem = ""
    try:
        connection.spec.poll(connection)
    except ProviderError as error:
        problem = str(error)
    except Exception as error:
        logger.exception("Polling connection %s broke", connection.pk)
        problem = f"An unexpected error ({type(error).__name__}). The server's log has the details."
    if problem or not connection.spec.request_sync:
        note_health(connection, problem)
    pause = PAUSE_AFTER_FAILURE if problem else timedelta(seconds=connection.spec.poll_seconds)
    Connection.objects.filter(pk=connection.pk).update(due_at=timezone.now() + pause)
    return problem


def note_health(connection: Connection, problem: str) -> None:
    """Admins are told when a connection goes from working to not, and not again while it stays so."""
    row = Connection.objects.filter(pk=connection.pk)
    if problem and row.filter(problem="").update(problem=problem):
        notify(
            admin_ids(), f"{connection} is not working: {problem}", link=f"/settings/connections/{connection.provider}/"
        )
    if row.exclude(problem=problem).update(problem=problem) or problem:
        announce("connections")


def request_poll(actor: Actor, connection: Connection) -> Job | Approval:
    actor.require(Role.ADMIN)
    if connection.spec.request_sync:
        return connection.spec.request_sync(actor, connection)
    if connection.spec.poll is None:
        raise Conflict(f"{connection} has nothing to fetch.")
    return enqueue("poll_connection", actor, {"connection_id": connection.pk})


def poll_job(run: Run) -> None:
    connection = Connection.objects.filter(pk=run.job.arguments["connection_id"]).first()
    if problem := "The connection was deleted." if connection is None else _poll(connection):
        raise JobFailed(problem)
