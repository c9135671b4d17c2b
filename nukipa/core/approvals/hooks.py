from nukipa.core.approvals.services import expire_overdue
from nukipa.core.jobs.schedule import every_few_minutes

every_few_minutes(expire_overdue)
