from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict
from nukipa.core.jobs.models import OPEN, Job, JobStatus
from nukipa.core.jobs.run import Run, announce_job
from nukipa.core.prepared import prepared
from nukipa.core.work import Queue, wake
from nukipa.core.workspaces import hold

Handler = Callable[[Run], None]


@dataclass(frozen=True)
class JobKind:
    name: str
    queue: Queue
    handler: Handler
    most_attempts: int
    cancel_role: str


kinds: dict[str, JobKind] = {}
# The kinds that tell something to a person or another system. They wait while a workspace's sends are held.
outgoing_kinds: set[str] = set()


def job_kind(
    name: str, queue: Queue, most_attempts: int = 6, cancel_role: str = Role.ADMIN
) -> Callable[[Handler], Handler]:
    """A handler may be started again after a crash, so it writes only inside `run.batch()`."""

    assert queue != Queue.QUICK, "No worker looks for jobs there."

    def register(handler: Handler) -> Handler:
        kinds[name] = JobKind(name, queue, handler, most_attempts, cancel_role)
        return handler

    return register


def enqueue(
    kind: str,
    actor: Actor,
    arguments: dict[str, Any] | None = None,
    *,
    contact_id: UUID | None = None,
    unique_key: str | None = None,
) -> Job:
    """`arguments` holds ids, never personal data. With a known `unique_key`, returns the earlier job."""
    fields: dict[str, Any] = {
        "kind": kind,
        "queue": kinds[kind].queue,
        "arguments": arguments or {},
        "contact_id": contact_id,
        "requested_by": actor.to_json(),
        "due_at": timezone.now(),
        "is_background": actor.is_bulk,
    }
    if unique_key:
        job, is_new = Job.objects.get_or_create(unique_key=unique_key, defaults=fields)
    else:
        job, is_new = Job.objects.create(**fields), True
    if is_new:
        wake(job.queue)
        announce_job(job)
    return job


@transaction.atomic
def cancel_job(actor: Actor, job_id: UUID) -> Job:
    actor.require(Role.REP)
    job = Job.objects.select_for_update(no_key=True).get(pk=job_id)
    actor.require(kinds[job.kind].cancel_role)
    if job.is_open:
        job.status, job.due_at, job.finished_at = JobStatus.CANCELLED, None, timezone.now()
        job.save(update_fields=["status", "due_at", "finished_at"])
        announce_job(job)
    elif job.status != JobStatus.CANCELLED:
        raise Conflict(f"It is too late to cancel: the job has {job.status}.")
    return job


def requeue(failed: Job) -> None:
    """Gives it all its attempts anew. It keeps its result, so it goes on from its last batch."""
    failed.status, failed.due_at, failed.finished_at = JobStatus.QUEUED, timezone.now(), None
    failed.error, failed.step, failed.attempts_before_retry = "", "", failed.attempts
    failed.save(update_fields=["status", "due_at", "finished_at", "error", "step", "attempts_before_retry"])
    wake(failed.queue)
    announce_job(failed)


def wake_outgoing_jobs() -> None:
    now = timezone.now()
    for queue in {kinds[name].queue for name in outgoing_kinds}:
        Job.objects.filter(queue=queue, due_at__gt=now, status=JobStatus.QUEUED, step=hold.REASON).update(
            due_at=now, step=""
        )
        wake(queue)


def cancel_jobs_of(contact_ids: Collection[UUID]) -> None:
    cancel_all(Job.objects.filter(contact_id__any=contact_ids))


def cancel_all(jobs: QuerySet[Job]) -> None:
    jobs.filter(status__in=OPEN).update(status=JobStatus.CANCELLED, due_at=None, finished_at=timezone.now())


_latest_for = prepared(lambda kind, pk: Job.objects.filter(kind=kind, contact_id=pk).order_by("-id")[:1])


def latest_job(kind: str, contact_id: UUID | None = None) -> Job | None:
    return _latest_for.first(kind, contact_id) if contact_id else Job.objects.filter(kind=kind).order_by("-id").first()
