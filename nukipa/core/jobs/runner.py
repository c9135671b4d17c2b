"""Claims due jobs and runs them. A claim lapses unless its worker keeps renewing it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.db import Error, connection, transaction
from django.utils import timezone

from nukipa.core import logs
from nukipa.core.events.services import publish
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.jobs.run import Interrupted, JobFailed, Run, Superseded, TryAgain
from nukipa.core.jobs.services import kinds, outgoing_kinds
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.work import THREADS, Queue, backoff_seconds, wake
from nukipa.core.workspaces import hold

logger = logging.getLogger(__name__)

CLAIM = timedelta(seconds=20)
RENEW_EVERY_SECONDS = 5
LONGEST_WAIT_SECONDS = 3600


def take_turn(queue: Queue) -> bool:
    job = _claim(queue)
    if job is None:
        return False
    wake(queue)  # Another thread can start the next job meanwhile.
    run_claimed(job)
    return True


def run_claimed(job: Job, on_progress: Callable[[int, str], object] | None = None) -> None:
    run, started = Run(job, on_progress), time.perf_counter()
    with logs.about(job_id=job.pk):
        outcome = "superseded"
        with suppress(Superseded), _renewing_claim(run):
            if job.kind not in outgoing_kinds or not _put_back_if_held(run):
                _attempt(run)
            outcome = job.status
        facts = {"kind": job.kind, "status": outcome, "duration_ms": logs.milliseconds_since(started)}
        logger.info("Job %(kind)s: %(status)s after %(duration_ms)s ms", facts, extra={"facts": facts})


@transaction.atomic
def _put_back_if_held(run: Run) -> bool:
    if is_held := hold.is_in_force():
        later = timezone.now() + timedelta(seconds=LONGEST_WAIT_SECONDS)
        run.update(status=JobStatus.QUEUED, due_at=later, step=hold.REASON, attempts=run.job.attempts - 1)
    return is_held


@transaction.atomic
def _claim(queue: Queue) -> Job | None:
    now = timezone.now()
    jobs = Job.objects.filter(queue=queue)
    # Half of a worker's threads stay free for other workspaces.
    if jobs.filter(status=JobStatus.RUNNING, due_at__gt=now).count() >= max(THREADS[queue] // 2, 1):
        return None
    due = jobs.filter(due_at__lte=now).order_by("due_at").select_for_update(skip_locked=True, no_key=True)
    job = due.filter(is_background=False).first() or due.first()
    return job and claim(job)


def claim(job: Job) -> Job:
    job.status, job.attempts, job.due_at = JobStatus.RUNNING, job.attempts + 1, timezone.now() + CLAIM
    job.save(update_fields=["status", "attempts", "due_at"])
    return job


def _attempt(run: Run) -> None:
    job = run.job
    try:
        if job.fresh_attempts > kinds[job.kind].most_attempts:
            raise JobFailed("The worker stopped each time that it tried this job.")
        kinds[job.kind].handler(run)
        if job.status == JobStatus.RUNNING:
            run.end(JobStatus.SUCCEEDED)
    except Superseded:
        raise
    except Interrupted:
        run.update(status=JobStatus.QUEUED, due_at=timezone.now(), attempts=job.attempts - 1)
    except JobFailed as error:
        _fail(run, str(error))
    except TryAgain as error:
        _retry(run, str(error), error.after_seconds)
    except Exception as error:
        logger.exception("Job %s broke", job)
        _retry(run, f"An unexpected error ({type(error).__name__}). The server's log has the details.", 0)


def _retry(run: Run, reason: str, after_seconds: float) -> None:
    job = run.job
    if job.kind not in kinds or job.fresh_attempts >= kinds[job.kind].most_attempts:
        _fail(run, f"{reason} Gave up after {job.fresh_attempts} attempts.")
        return
    wait = min(max(after_seconds, backoff_seconds(job.fresh_attempts)), LONGEST_WAIT_SECONDS)
    due_at = timezone.now() + timedelta(seconds=wait)
    run.update(status=JobStatus.QUEUED, due_at=due_at, step=f"{reason} Waiting to try again.")


@transaction.atomic
def _fail(run: Run, reason: str) -> None:
    run.end(JobStatus.FAILED, reason)
    payload = {"job_id": run.job.pk, "kind": run.job.kind, "arguments": run.job.arguments}
    publish("job.failed", payload, actor=run.actor, contact_id=run.job.contact_id)


@contextmanager
def _renewing_claim(run: Run) -> Iterator[None]:
    is_over = threading.Event()

    def renew() -> None:
        with workspace_scope(run.job.workspace_id):
            while not is_over.wait(RENEW_EVERY_SECONDS):
                with suppress(Error):
                    run.own_row().update(due_at=timezone.now() + CLAIM)
                connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        is_over.set()
