"""How long due rows have waited. Each figure is one bounded read of the index that the workers claim from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, Min, QuerySet
from django.utils import timezone

from crm.routing.models import FirstResponse
from crm.tasks.models import Task
from nukipa.core.connections.models import Connection
from nukipa.core.events.models import Event
from nukipa.core.jobs.models import Job
from nukipa.core.webhooks.models import Delivery, Endpoint
from nukipa.core.work import Queue
from nukipa.core.workspaces.models import current_workspace
from nukipa.overview.models import LeadTally, Span
from nurture.conversations.models import ARMED, Timer
from nurture.messaging.models import Message
from nurture.sequences.models import Enrollment, EnrollmentStatus
from nurture.sequences.models import Sequence as LeadSequence

MOST_COUNTED = 1000
# A bulk job may well wait for an import before it.
LATE_AFTER_SECONDS = {Queue.QUICK: 60, Queue.OUTSIDE: 300, Queue.BULK: 1800}


@dataclass(frozen=True)
class Lag:
    name: str
    label: str
    queue: Queue
    due: int
    lag_seconds: int

    @property
    def is_late(self) -> bool:
        return self.lag_seconds > LATE_AFTER_SECONDS[self.queue]

    @property
    def waited(self) -> str:
        units = (("d", 86400), ("h", 3600), ("min", 60))
        unit, size = next((each for each in units if self.lag_seconds >= 2 * each[1]), ("s", 1))
        return f"{self.lag_seconds // size} {unit}"


def measure() -> list[Lag]:
    now = timezone.now()

    def of(name: str, label: str, queue: Queue, parts: Sequence[QuerySet[Any]], column: str = "due_at") -> Lag:
        figures = [
            rows.filter(**{f"{column}__lte": now})
            .order_by(column)
            .values(column)[:MOST_COUNTED]
            .aggregate(count=Count("*"), oldest=Min(column))
            for rows in parts
        ]
        oldest = min((each["oldest"] for each in figures if each["oldest"]), default=now)
        due = min(sum(each["count"] for each in figures), MOST_COUNTED)
        return Lag(name, label, queue, due, int((now - oldest).total_seconds()))

    running = LeadSequence.objects.filter(active=True)
    steps = Enrollment.objects.filter(status=EnrollmentStatus.ACTIVE, sequence__in=running)
    unanswered = FirstResponse.objects.filter(responded_at=None, escalated_at=None)
    reminders = Task.objects.filter(done_at=None, reminded_at=None)
    return [
        of("events", "Reactions to events", Queue.QUICK, [Event.objects.all()]),
        of("timers", "Timers", Queue.QUICK, [Timer.objects.filter(ARMED)]),
        of("sequence_steps", "Sequence steps", Queue.QUICK, [steps]),
        of("task_reminders", "Task reminders", Queue.QUICK, [reminders], "remind_at"),
        of("response_alerts", "First-response alerts", Queue.QUICK, [unanswered]),
        of("sends", "Sends", Queue.OUTSIDE, [Message.objects.all()]),
        of("webhooks", "Webhooks", Queue.OUTSIDE, _deliveries(now)),
        of("polls", "Mailbox and sync polls", Queue.OUTSIDE, [Connection.objects.all()]),
        of("outside_jobs", "Jobs that call out", Queue.OUTSIDE, [Job.objects.filter(queue=Queue.OUTSIDE)]),
        of("bulk_jobs", "Bulk jobs", Queue.BULK, [Job.objects.filter(queue=Queue.BULK)]),
        of("tallies", "Counts for the reports", Queue.BULK, [LeadTally.objects.filter(span=Span.CHANGE)], "created_at"),
    ]


def _deliveries(now: datetime) -> list[QuerySet[Delivery]]:
    """What waits for a release, or for a receiver that is down, is not the workers' lag."""
    if current_workspace().sends_held:
        return []
    served = Endpoint.objects.filter(active=True, failing_since=None).exclude(resting_until__gt=now)
    return [Delivery.objects.filter(endpoint_id=each) for each in served.values_list("pk", flat=True)]
