from uuid import UUID

from django.contrib import messages as flash
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.responses import changed
from nukipa.status import lag, report, services


@member(Role.ADMIN)
def status(request: MemberRequest) -> HttpResponse:
    # Stalled workers announce nothing, so the page also has a clock.
    if request.headers.get("HX-Trigger") == "status-clock":
        return changed(request)
    page = page_of(report.failed_jobs(), cursor=request.GET.get("cursor"), size=report.NEWEST_FAILURES)
    context = {
        "report": report.make_report(request.actor),
        "page": page,
        "failures": [report.Failure(job) for job in page.rows],
        "most": lag.MOST_COUNTED,
    }
    return render(request, "status/status.html", context)


@require_POST
@member(Role.ADMIN)
def retry(request: MemberRequest, job_id: UUID) -> HttpResponse:
    services.retry_job(request.actor, job_id)
    return changed(request, "The job is queued again.")


@require_POST
@member(Role.ADMIN)
def release_sends(request: MemberRequest) -> HttpResponse:
    services.release_sends(request.actor, {"drop_waiting": "drop_waiting" in request.POST})
    flash.success(request, "Sends are released.")
    return redirect("status")
