from datetime import timedelta

from agents.briefing import services
from agents.briefing.models import Briefing
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.schedule import every_few_minutes
from nukipa.core.jobs.services import job_kind
from nukipa.core.work import Queue

job_kind("word_briefing", Queue.OUTSIDE, most_attempts=3)(services.word)
job_kind("mail_briefing", Queue.OUTSIDE)(services.mail)
every_few_minutes(services.queue_mails)
expire(Briefing.objects.all(), after=timedelta(days=2))
