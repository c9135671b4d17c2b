"""The job that syncs one connection, and how it is asked for."""

from collections import Counter
from collections.abc import Iterable
from datetime import timedelta
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from crm.contacts.models import Contact
from crm.sync import files
from crm.sync.engine import Engine
from crm.sync.locks import session_lock
from crm.sync.models import Mode, SyncNotice, SyncRun, SyncState
from crm.sync.oauth import Unavailable
from crm.sync.vendors import VENDORS
from nukipa.core.actors import Actor, Role
from nukipa.core.approvals.models import Approval, Decision
from nukipa.core.approvals.services import request_approval
from nukipa.core.connections.models import Connection
from nukipa.core.connections.polling import note_health
from nukipa.core.connections.providers import ProviderError
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.jobs.run import Interrupted, JobFailed, Run, Superseded, TryAgain
from nukipa.core.jobs.services import enqueue
from nukipa.core.live.announcements import announce
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.wording import counted
from nukipa.core.work import Queue, wake

JOB_KIND = "sync"
WAIT_FOR_TURN = timedelta(seconds=3)
# Not the bulk source, whose jobs yield to all others: a webhook is waited for.
CLOCK = Actor.system("schedule")


def is_started(connection: Connection) -> bool:
    return SyncState.objects.filter(connection=connection).exclude(started_at=None).exists()


@transaction.atomic
def request_sync(actor: Actor, connection: Connection) -> Job | Approval:
    actor.require(Role.ADMIN)
    lock_name(f"sync request {connection.pk}")
    state, _ = SyncState.objects.get_or_create(connection=connection)
    if state.started_at:
        return _queue(actor, connection, Mode.ON_DEMAND)
    if state.approval and state.approval.status == Decision.PENDING:
        return state.approval
    if state.approval and state.approval.job and state.approval.job.is_open:
        return state.approval.job
    sends = connection.config.get("direction") != "inbound"
    count = Contact.objects.filter(erased_at=None, is_test=False).count() if sends else 0
    summary = f"Start syncing with {connection}: import all its contacts"
    state.approval = request_approval(
        actor,
        JOB_KIND,
        {"connection_id": connection.pk, "mode": Mode.FIRST},
        summary=summary + (f", and share up to {counted(count, 'lead')} and later ones with it" if sends else ""),
        count=count,
        link="/settings/sync/",
    )
    state.save(update_fields=["approval"])
    announce("sync")
    return state.approval


@transaction.atomic
def poll(connection: Connection) -> None:
    if is_started(connection):
        _queue(CLOCK, connection, Mode.SCHEDULED)


@transaction.atomic
def notice(connection: Connection, remote_ids: Iterable[str] = (), contact_id: UUID | None = None) -> None:
    """Before the first run nothing is noted, since that run reads everything."""
    rows = [SyncNotice(connection=connection, remote_id=each) for each in dict.fromkeys(remote_ids)]
    rows += [SyncNotice(connection=connection, contact_id=contact_id)] if contact_id else []
    if rows and is_started(connection):
        SyncNotice.objects.bulk_create(rows)
        _queue(CLOCK, connection, Mode.CHANGES)


def _queue(actor: Actor, connection: Connection, mode: Mode) -> Job:
    """Joins a job that waits, so a limit that one has met holds back the next too. The lock keeps it waiting."""
    waiting = Job.objects.filter(kind=JOB_KIND, status=JobStatus.QUEUED, arguments__connection_id=str(connection.pk))
    job = waiting.filter(due_at__isnull=False).select_for_update(no_key=True).first()
    if job is None:
        return enqueue(JOB_KIND, actor, {"connection_id": connection.pk, "mode": mode})
    if job.arguments["mode"] == Mode.CHANGES:
        job.arguments["mode"] = mode
    if mode == Mode.ON_DEMAND:
        job.due_at = timezone.now()
        wake(Queue.OUTSIDE)
    job.save(update_fields=["arguments", "due_at"])
    return job


def sync_job(run: Run) -> None:
    connection_id, mode = run.job.arguments["connection_id"], run.job.arguments["mode"]
    with session_lock(f"sync {connection_id}", wait=False) as is_our_turn:
        if not is_our_turn:
            run.update(status=JobStatus.QUEUED, due_at=timezone.now() + WAIT_FOR_TURN, attempts=run.job.attempts - 1)
            return
        state = SyncState.objects.select_related("connection").filter(connection_id=connection_id).first()
        if state is None:
            raise JobFailed("The connection was deleted.")
        if state.started_at is None:
            state.started_at = timezone.now()
            state.save(update_fields=["started_at"])
        _logged(run, state, mode)


def _logged(run: Run, state: SyncState, mode: str) -> None:
    connection, counts = state.connection, Counter[str]()
    runs = SyncRun.objects.filter(connection=connection)
    runs.filter(finished_at=None).update(finished_at=timezone.now(), error="The worker stopped.")
    # After any failure their side is read first: it may hold a record whose making was never confirmed.
    in_full = mode != Mode.CHANGES or bool(runs.order_by("-id").values_list("error", flat=True).first())
    log = SyncRun.objects.create(connection=connection, mode=mode)
    announce("sync")

    def after_page() -> None:
        with run.batch() as result:  # Ends the run here if it was cancelled, or the worker is stopping.
            result.update(counts)
            if not runs.filter(pk=log.pk).update(counts=counts):
                raise JobFailed("The connection was deleted.")
            announce("sync")

    try:
        if connection.provider in VENDORS:
            with VENDORS[connection.provider](connection) as vendor:
                Engine(vendor, state, counts, after_page).run(in_full)
        else:
            files.fetch_file(state, log, counts)
        note_health(connection, "")
    except ProviderError as error:
        log.error = str(error)
        if not isinstance(error, Unavailable) or run.job.attempts > 2 or error.wait > 60:
            note_health(connection, log.error)
        raise (TryAgain(log.error, error.wait) if isinstance(error, Unavailable) else JobFailed(log.error)) from None
    except (Interrupted, Superseded):
        log.error = "Stopped early. The next run goes on from there."
        raise
    except Exception as error:
        log.error = f"An unexpected error ({type(error).__name__}). The server's log has the details."
        note_health(connection, log.error)
        raise
    finally:
        if mode == Mode.CHANGES and not (counts or log.error or in_full):  # Such as the webhook for our own write.
            runs.filter(pk=log.pk).delete()
        ended = {"counts": counts, "error": log.error, "import_id": log.import_id}
        runs.filter(pk=log.pk).update(finished_at=timezone.now(), **ended)
        announce("sync")
