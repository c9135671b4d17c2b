from nukipa.core import work
from nukipa.core.connections import polling
from nukipa.core.jobs.services import job_kind

work.add_source(work.Queue.OUTSIDE, work.due_rows("workspaces_with_due_polls", polling.poll_next))
job_kind("poll_connection", work.Queue.OUTSIDE)(polling.poll_job)
