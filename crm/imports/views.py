from typing import Any
from uuid import UUID

from django.db.models import Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from crm.consents.models import ConsentType
from crm.imports import services
from crm.imports.downloads import rejected_rows_response
from crm.imports.models import Import, Outcome, Phase
from crm.imports.options import CLEANERS
from crm.imports.reading import MOST_BYTES, MOST_ROWS, TARGETS
from nukipa.core.actors import Role
from nukipa.core.errors import invalid
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import without_field_names
from nukipa.core.web.limits import FORM_OVERHEAD, body_limit
from nukipa.core.web.responses import changed, is_htmx
from nukipa.core.workspaces.forms import region_choices

FLAGS = ("clear_blanks", "classify", "enroll")


@member(Role.REP)
def import_list(request: MemberRequest) -> HttpResponse:
    page = page_of(Import.objects.select_related("job").defer("reading"), cursor=request.GET.get("cursor"))
    return render(request, "imports/list.html", {"page": page, "most_bytes": MOST_BYTES, "most_rows": MOST_ROWS})


# The CSRF check reads the whole upload, so it comes after the check of who is sending it.
@body_limit(MOST_BYTES + FORM_OVERHEAD)
@csrf_exempt
@require_POST
@member(Role.REP)
@csrf_protect
def upload(request: MemberRequest) -> HttpResponse:
    with without_field_names():
        if not (file := request.FILES.get("file")):
            raise invalid("file", "Choose a file.")
        page = f"/imports/{services.upload(request.actor, file, file.name or '', {}, Phase.PREVIEW).pk}/"
    return HttpResponseClientRedirect(page) if is_htmx(request) else redirect(page)


@member(Role.REP)
def import_page(request: MemberRequest, import_id: UUID) -> HttpResponse:
    source = Import.objects.select_related("job").get(pk=import_id)
    context: dict[str, Any] = {"source": source, "job": source.job, "here": f"/imports/{source.pk}/"}
    if source.phase == Phase.PREVIEW:
        asked = {question["option"] for question in source.reading.get("questions", ())}
        context |= {
            "consent_types": ConsentType.choices,
            "targets": TARGETS.items(),
            "regions": region_choices(),
            "counts": source.preview.get("counts"),
        }
        context["answered"] = [
            name for name in ("encoding", "date_order") if source.options[name] and name not in asked
        ]
    elif not source.is_busy:
        problems = Q(outcome=Outcome.REJECTED) | ~Q(warnings=[])
        remarkable = source.rows.filter(~Q(undo_remark="") if source.phase == Phase.UNDO else problems)
        context["page"] = page_of(remarkable, "number", request.GET.get("cursor"))
    return render(request, "imports/import.html", context)


@require_POST
@member(Role.REP)
def change_options(request: MemberRequest, import_id: UUID) -> HttpResponse:
    source, posted = Import.objects.get(pk=import_id), request.POST.dict()
    given: dict[str, Any] = {name: posted[name] for name in CLEANERS if name in posted}
    given |= {name: name in posted for name in FLAGS}
    given["consents"] = request.POST.getlist("consents")
    chosen = {
        str(column["index"]): target
        for column in source.reading.get("columns", ())
        if (target := posted.get(f"column-{column['index']}", column["target"])) != column["target"]
    }
    is_same_sheet = posted.get("sheet", "") in ("", source.reading.get("sheet"))
    given["mapping"] = source.options["mapping"] | chosen if is_same_sheet else {}
    services.change_options(request.actor, import_id, given)
    return changed(request)


@require_POST
@member(Role.REP)
def start(request: MemberRequest, import_id: UUID) -> HttpResponse:
    services.start(request.actor, import_id)
    return changed(request)


@require_POST
@member(Role.REP)
def undo(request: MemberRequest, import_id: UUID) -> HttpResponse:
    services.undo(request.actor, import_id)
    return changed(request)


@require_POST
@member(Role.REP)
def discard(request: MemberRequest, import_id: UUID) -> HttpResponse:
    services.discard(request.actor, import_id)
    return redirect("imports")


@member(Role.REP)
def rejected_rows(request: MemberRequest, import_id: UUID) -> HttpResponseBase:
    return rejected_rows_response(Import.objects.get(pk=import_id))
