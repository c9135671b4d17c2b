"""All that the status page and its API route say of one workspace."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from nukipa.core.actors import Actor, Role
from nukipa.core.events.models import Event
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.workspaces.models import Workspace, current_workspace
from nukipa.runtime import presence
from nukipa.status import lag
from nukipa.status.job_kinds import kind_of
from nurture.messaging.models import Message, MessageStatus

NEWEST_FAILURES = 20


@dataclass(frozen=True)
class Failure:
    job: Job

    @property
    def label(self) -> str:
        return kind_of(self.job.kind).label

    @property
    def instead(self) -> str | None:
        return kind_of(self.job.kind).instead or None

    @property
    def can_be_retried(self) -> bool:
        return self.instead is None


@dataclass(frozen=True)
class Report:
    workspace: Workspace
    present_roles: set[str] | None
    queues: list[lag.Lag]
    uncertain_sends: int
    failing_events: int
    failed_job_count: int
    failed_jobs: list[Failure]

    @property
    def broker_answers(self) -> bool:
        return self.present_roles is not None

    @property
    def missing_processes(self) -> list[str]:
        """Whoever can read this has a web process."""
        if self.present_roles is None:
            return []
        return [role for role in presence.ROLES if role not in self.present_roles | {presence.WEB}]

    @property
    def overdue_timers(self) -> int:
        return next(each.due for each in self.queues if each.name == "timers")

    @property
    def is_keeping_up(self) -> bool:
        return self.broker_answers and not self.missing_processes and not any(each.is_late for each in self.queues)


def failed_jobs() -> QuerySet[Job]:
    return Job.objects.filter(status=JobStatus.FAILED)


def make_report(actor: Actor) -> Report:
    actor.require(Role.ADMIN)
    # A failed reaction is put off to later, so those are the last in the index.
    last_in_line = Event.objects.exclude(due_at=None).order_by("-due_at").values_list("attempts", flat=True)
    return Report(
        workspace=current_workspace(),
        present_roles=presence.present_roles(),
        queues=lag.measure(),
        uncertain_sends=_count(Message.objects.filter(status=MessageStatus.UNKNOWN, is_dismissed=False)),
        failing_events=sum(attempts > 0 for attempts in last_in_line[: lag.MOST_COUNTED]),
        failed_job_count=_count(failed_jobs()),
        failed_jobs=[Failure(job) for job in failed_jobs().order_by("-id")[:NEWEST_FAILURES]],
    )


def _count(rows: QuerySet[Any]) -> int:
    return rows.order_by("-id").values("pk")[: lag.MOST_COUNTED].count()
