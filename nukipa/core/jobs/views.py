from uuid import UUID

from django.http import HttpResponse
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.jobs.services import cancel_job
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.responses import changed


@require_POST
@member(Role.REP)
def cancel(request: MemberRequest, job_id: UUID) -> HttpResponse:
    cancel_job(request.actor, job_id)
    return changed(request)
