from datetime import timedelta
from functools import partial

from nukipa.core import work
from nukipa.core.jobs import housekeeping, runner
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.schedule import every_night
from nukipa.core.jobs.services import job_kind

for queue in (work.Queue.OUTSIDE, work.Queue.BULK):
    work.add_source(
        queue, work.Source(f"workspaces_with_due_jobs('{queue}', %(now)s)", partial(runner.take_turn, queue))
    )

job_kind("housekeeping", work.Queue.BULK)(housekeeping.delete_expired)
every_night("housekeeping")
housekeeping.expire(Job.objects.filter(due_at=None), after=timedelta(days=30))
