from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.jobs.services import requeue, wake_outgoing_jobs
from nukipa.core.live.announcements import EVERYTHING, announce
from nukipa.core.tenancy.scope import forget, lock_name
from nukipa.core.workspaces import hold
from nukipa.core.workspaces.models import Workspace
from nukipa.status.job_kinds import kind_of
from nurture.messaging.models import Message
from nurture.messaging.services import look_again


@transaction.atomic
def retry_job(actor: Actor, job_id: UUID) -> Job:
    actor.require(Role.ADMIN)
    job = Job.objects.select_for_update(no_key=True).get(pk=job_id)
    if job.status != JobStatus.FAILED:
        raise Conflict(f"Only a failed job can be retried, and this one's status is {job.status}.")
    if instead := kind_of(job.kind).instead:
        raise Conflict(f"This job cannot be retried. {instead}")
    requeue(job)
    audit(actor, "job.retried", job_id=job.pk, kind=job.kind)
    announce("jobs")
    return job


@transaction.atomic
def release_sends(actor: Actor, given: Mapping[str, Any]) -> None:
    """With `drop_waiting`, the gate blocks each message that exists by now. A person can still resend one."""
    actor.require(Role.ADMIN)
    drops = values.clean_fields(given, {"drop_waiting": values.boolean}).get("drop_waiting", False)
    lock_name(hold.LOCK)
    dropping = {"drops_messages_before": timezone.now()} if drops else {}
    if not Workspace.objects.filter(sends_held=True).update(sends_held=False, **dropping):
        raise Conflict("This workspace's sends are not held.")
    forget("workspace")
    look_again(Message.objects.all())
    wake_outgoing_jobs()
    audit(actor, "sends.released", dropped_waiting=drops)
    announce(EVERYTHING)
