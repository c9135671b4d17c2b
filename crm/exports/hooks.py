from datetime import timedelta

from crm.exports import services
from crm.exports.models import Export
from nukipa.core.actors import Role
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.services import job_kind
from nukipa.core.work import Queue

job_kind(services.JOB_KIND, Queue.BULK, cancel_role=Role.REP)(services.write_export)
expire(Export.objects.all(), after=timedelta(days=30))
