from datetime import timedelta

from agents.team.models import AgentRun, DraftMessage
from agents.tools import proposals
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.services import job_kind
from nukipa.core.work import Queue

job_kind(proposals.SEND_JOB, Queue.OUTSIDE)(proposals.send_approved_draft)
expire(AgentRun.objects.all(), after=timedelta(days=90))
expire(DraftMessage.objects.all(), after=timedelta(days=30))
