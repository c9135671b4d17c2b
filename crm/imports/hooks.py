from datetime import timedelta

from crm.imports import running, undo
from crm.imports.models import Import, Phase
from crm.imports.services import JOB_KINDS, UPLOAD_LASTS
from nukipa.core.actors import Role
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.services import job_kind
from nukipa.core.work import Queue

HANDLERS = {Phase.PREVIEW: running.preview_job, Phase.IMPORT: running.import_job, Phase.UNDO: undo.undo_job}

for phase, handler in HANDLERS.items():
    job_kind(JOB_KINDS[phase], Queue.BULK, cancel_role=Role.REP)(handler)
expire(Import.objects.all(), after=timedelta(days=30))
expire(Import.objects.filter(phase=Phase.PREVIEW), after=UPLOAD_LASTS)
