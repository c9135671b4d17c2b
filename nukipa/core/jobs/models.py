from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from nukipa.core.actors import Actor
from nukipa.core.tenancy.models import TenantModel, one_of, referable
from nukipa.core.work import Queue


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


OPEN = [JobStatus.QUEUED.value, JobStatus.RUNNING.value]


class Job(TenantModel):
    kind = models.CharField(max_length=100)
    queue = models.CharField(max_length=10, choices=Queue)
    status = models.CharField(max_length=10, choices=JobStatus, default=JobStatus.QUEUED)
    progress = models.SmallIntegerField(default=0)
    step = models.TextField(blank=True)
    error = models.TextField(blank=True)
    arguments = models.JSONField(default=dict, encoder=DjangoJSONEncoder, blank=True)
    # What the job has done so far, which is also where it resumes after a crash.
    result = models.JSONField(default=dict, encoder=DjangoJSONEncoder, blank=True)
    contact_id = models.UUIDField(null=True, blank=True)
    requested_by = models.JSONField()
    unique_key = models.TextField(null=True, blank=True)
    # One of many asked for at once. It yields to the jobs that someone is waiting for.
    is_background = models.BooleanField(default=False)
    attempts = models.IntegerField(default=0)
    # `attempts` tells one run from the next, so a person's retry must not set it back.
    attempts_before_retry = models.IntegerField(default=0, db_default=0)
    # While queued, when to start. While running, when the worker counts as dead.
    due_at = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [
            referable("job"),
            one_of("job_status", "status", JobStatus.values),
            models.CheckConstraint(name="job_progress", condition=models.Q(progress__range=(0, 100))),
            models.CheckConstraint(
                name="job_due_while_open",
                condition=models.Q(status__in=OPEN, due_at__isnull=False)
                | (~models.Q(status__in=OPEN) & models.Q(due_at=None)),
            ),
            models.UniqueConstraint(
                name="job_once", fields=["workspace", "unique_key"], condition=models.Q(unique_key__isnull=False)
            ),
        ]
        indexes = [
            models.Index(
                name="job_due", fields=["workspace", "queue", "due_at"], condition=models.Q(due_at__isnull=False)
            ),
            models.Index(
                name="job_due_first",
                fields=["workspace", "queue", "due_at"],
                condition=models.Q(due_at__isnull=False, is_background=False),
            ),
            models.Index(name="job_running", fields=["workspace", "queue"], condition=models.Q(status="running")),
            models.Index(name="job_by_contact", fields=["workspace", "contact_id", "id"]),
            models.Index(name="job_by_kind", fields=["workspace", "kind", "id"]),
            models.Index(name="job_failed", fields=["workspace", "id"], condition=models.Q(status="failed")),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    @property
    def actor(self) -> Actor:
        return Actor.from_json(self.requested_by)

    @property
    def fresh_attempts(self) -> int:
        return self.attempts - self.attempts_before_retry

    @property
    def is_open(self) -> bool:
        return self.status in OPEN
