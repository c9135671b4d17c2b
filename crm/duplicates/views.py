from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.contacts.models import Contact
from crm.duplicates import blending, finding, merging
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.jobs.services import latest_job
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import PickerField, shown_as_message
from nukipa.core.web.responses import changed

CHOICE = "use:"


@member()
def suggestion_list(request: MemberRequest) -> HttpResponse:
    page = page_of(finding.open_suggestions().select_related("first", "second"), cursor=request.GET.get("cursor"))
    return render(request, "duplicates/list.html", {"page": page, "job": latest_job(finding.JOB_KIND)})


@require_POST
@member(Role.REP)
def search(request: MemberRequest) -> HttpResponse:
    finding.request_search(request.actor)
    return changed(request)


@require_POST
@member(Role.REP)
def dismiss(request: MemberRequest, suggestion_id: UUID) -> HttpResponse:
    finding.dismiss(request.actor, suggestion_id)
    return changed(request)


class OtherForm(forms.Form):
    duplicate = PickerField(Contact, "leads", label="Merge with")


@member(Role.REP)
def merge_page(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    survivor = Contact.objects.get(pk=contact_id)
    duplicate = values.clean_field("duplicate", request.GET.get("duplicate"), values.reference_to(Contact))
    if duplicate is None or duplicate == survivor:
        return render(request, "duplicates/choose.html", {"contact": survivor, "form": OtherForm()})
    if request.method == "POST":
        chosen = {name.removeprefix(CHOICE): side for name, side in request.POST.items() if name.startswith(CHOICE)}
        sides = {side: [name for name in chosen if chosen[name] == side] for side in ("take", "keep")}
        with shown_as_message(request):
            merging.merge(request.actor, contact_id, sides | {"duplicate": duplicate.pk})
            messages.success(request, "The two are now one lead.")
            return redirect(survivor)
    context = {"contact": survivor, "duplicate": duplicate, "lines": blending.lines(survivor, duplicate)}
    return render(request, "duplicates/merge.html", context | {"refusal": merging.why_not(survivor, duplicate)})
