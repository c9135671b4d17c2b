from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from crm.sync import fields, files, services
from crm.sync.health import health_of
from crm.sync.models import SYSTEMS
from nukipa.core.actors import Role
from nukipa.core.approvals.models import Approval
from nukipa.core.connections.models import Connection
from nukipa.core.connections.polling import request_poll
from nukipa.core.connections.services import all_connections
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import shown_as_message


@member(Role.ADMIN)
def health(request: MemberRequest) -> HttpResponse:
    connected = all_connections()
    context = {
        "systems": [health_of(connected[name]) for name in SYSTEMS if name in connected],
        "others": [(name, label) for name, label in SYSTEMS.items() if name not in connected],
    }
    return render(request, "sync/health.html", context)


@require_POST
@member(Role.ADMIN)
def sync_now(request: MemberRequest, name: str) -> HttpResponse:
    with shown_as_message(request):
        if isinstance(request_poll(request.actor, get_object_or_404(Connection, provider=name)), Approval):
            messages.success(request, "The first sync starts when it is approved.")
            return redirect("/approvals/")
        messages.success(request, "The sync is queued.")
    return redirect("sync")


@member(Role.ADMIN)
def conflicts(request: MemberRequest) -> HttpResponse:
    page, labels = page_of(services.open_conflicts(), "id", request.GET.get("cursor")), fields.labels()
    rows = [(conflict, labels.get(conflict.field, conflict.field)) for conflict in page.rows]
    return render(request, "sync/conflicts.html", {"page": page, "rows": rows})


@require_POST
@member(Role.ADMIN)
def resolve(request: MemberRequest, conflict_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        services.resolve_conflict(request.actor, conflict_id, request.POST.get("keep"))
    return redirect("sync-conflicts")


@member(Role.ADMIN)
def parked(request: MemberRequest) -> HttpResponse:
    return render(request, "sync/parked.html", {"page": page_of(services.parked(), cursor=request.GET.get("cursor"))})


@require_POST
@member(Role.ADMIN)
def retry(request: MemberRequest, link_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        services.retry(request.actor, link_id)
        messages.success(request, "It is being tried again.")
    return redirect("sync-parked")


@member(Role.ADMIN)
def file_out(request: MemberRequest) -> HttpResponseBase:
    with shown_as_message(request):
        return files.file_out(request.actor)
    return redirect("sync")
