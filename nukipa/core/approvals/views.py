from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from nukipa.core.actors import Role
from nukipa.core.approvals import services
from nukipa.core.approvals.models import Approval
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.responses import changed


@member()
def approval_list(request: MemberRequest) -> HttpResponse:
    settled = Approval.objects.exclude(pk__in=services.pending()).select_related("job")
    context = {"pending": services.pending().order_by("id"), "page": page_of(settled, cursor=request.GET.get("cursor"))}
    return render(request, "approvals/list.html", context)


@require_POST
@member(Role.ADMIN)
def approve(request: MemberRequest, approval_id: UUID) -> HttpResponse:
    services.approve(request.actor, approval_id)
    return changed(request, "Approved.")


@require_POST
@member(Role.ADMIN)
def reject(request: MemberRequest, approval_id: UUID) -> HttpResponse:
    services.reject(request.actor, approval_id, request.POST.get("reason"))
    return changed(request, "Rejected.")
