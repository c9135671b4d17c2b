from django.db.models import QuerySet

from nukipa.core.jobs.models import Job
from nukipa.core.jobs.services import cancel_all
from nukipa.core.personal_data import Subject, declare, may_mention


def _erase(subject: Subject, jobs: QuerySet[Job]) -> None:
    """A cancelled job that is still running can no longer commit what it has found."""
    cancel_all(jobs)
    jobs.update(error="", step="")


declare(Job, "Jobs", erase=_erase)
may_mention[Job] = ["error", "step", "arguments"]
