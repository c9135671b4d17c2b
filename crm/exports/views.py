from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from crm.contacts import search
from crm.exports import services
from crm.exports.models import Export
from nukipa.core.actors import Role
from nukipa.core.files.services import download
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member


@member(Role.REP)
def export_list(request: MemberRequest) -> HttpResponse:
    page = page_of(Export.objects.select_related("approval__job", "file"), cursor=request.GET.get("cursor"))
    rows = [(export, services.may_download(request.actor, export)) for export in page.rows]
    return render(request, "exports/list.html", {"page": page, "rows": rows})


@member(Role.REP)
def new_export(request: MemberRequest) -> HttpResponse:
    filters = search.filters_in(request.GET, me=request.user.pk)
    if request.method == "POST":
        services.request_export(request.actor, request.POST.get("format"), filters)
        return redirect("exports")
    return render(request, "exports/new.html", {"filters": filters, "count": search.find_contacts(filters).count()})


@member(Role.REP)
def download_export(request: MemberRequest, export_id: UUID) -> HttpResponseBase:
    return download(services.file_to_download(request.actor, export_id))
