from django.http import HttpResponse
from django.shortcuts import render

from nukipa.core.actors import Role
from nukipa.core.audit.models import AuditEntry
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member


@member(Role.ADMIN)
def audit_log(request: MemberRequest) -> HttpResponse:
    page = page_of(AuditEntry.objects.all(), cursor=request.GET.get("cursor"))
    return render(request, "settings/audit.html", {"page": page})
