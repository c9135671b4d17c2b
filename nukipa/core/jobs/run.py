"""What a job's code is given, and what it may raise."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.live.announcements import announce
from nukipa.core.work import stopping


class JobFailed(Exception):
    """Trying again would not help. The message is shown to people."""


class TryAgain(Exception):
    """A passing fault. The message is shown to people."""

    def __init__(self, message: str, after_seconds: float = 0) -> None:
        super().__init__(message)
        self.after_seconds = after_seconds


class Superseded(Exception):
    """The job was cancelled, or another worker has taken it over."""


class Interrupted(Exception):
    """The worker is shutting down. The job goes back to the queue, to resume from its last batch."""


def announce_job(job: Job) -> None:
    announce(f"contact:{job.contact_id}" if job.contact_id else "jobs")


class Run:
    """One attempt at a job."""

    def __init__(self, job: Job, on_progress: Callable[[int, str], object] | None = None) -> None:
        self.job = job
        self._on_progress = on_progress
        self.actor = job.actor

    @property
    def contact_id(self) -> UUID:
        assert self.job.contact_id
        return self.job.contact_id

    def own_row(self) -> QuerySet[Job]:
        return Job.objects.filter(pk=self.job.pk, status=JobStatus.RUNNING, attempts=self.job.attempts)

    def update(self, **fields: Any) -> None:
        if not self.own_row().update(**fields):
            raise Superseded
        for name, value in fields.items():
            setattr(self.job, name, value)
        announce_job(self.job)

    def report(self, progress: int, step: str) -> None:
        self.update(progress=max(0, min(progress, 99)), step=step)
        if self._on_progress:
            self._on_progress(progress, step)

    def report_count(self, done: int, total: int) -> None:
        total = max(total, done, 1)
        self.report(100 * done // total, f"{done:,} of {total:,}")

    @contextmanager
    def batch(self) -> Iterator[dict[str, Any]]:
        """A transaction that commits only while the job is still this run's. Yields the result to change."""
        with transaction.atomic():
            result = dict(self.job.result)
            yield result
            self.update(result=result)
        if stopping.is_set() and not connection.in_atomic_block:
            raise Interrupted

    @contextmanager
    def last_batch(self) -> Iterator[dict[str, Any]]:
        """Like `batch`, and the job succeeds with it: a cancel comes either wholly before or too late."""
        with transaction.atomic():
            with self.batch() as result:
                yield result
            self.end(JobStatus.SUCCEEDED)

    def each_batch(self, rows: QuerySet[Any], size: int, work: Callable[[list[UUID]], object]) -> None:
        """Walks the rows by id, one transaction a batch. After a crash it goes on where it was."""
        if "total" not in self.job.result:
            self.update(result=self.job.result | {"total": rows.count(), "done": 0, "last_id": None})
        while True:
            last_id = self.job.result["last_id"]
            rest = rows.filter(pk__gt=last_id) if last_id else rows
            ids = list(rest.order_by("pk").values_list("pk", flat=True)[:size])
            if not ids:
                return
            with self.batch() as result:
                work(ids)
                result |= {"done": result["done"] + len(ids), "last_id": str(ids[-1])}
            self.report_count(result["done"], result["total"])

    def end(self, status: str, error: str = "") -> None:
        done = {"progress": 100, "step": ""} if status == JobStatus.SUCCEEDED else {}
        self.update(status=status, error=error, due_at=None, finished_at=timezone.now(), **done)
