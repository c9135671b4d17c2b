from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.contacts.models import Contact
from crm.contacts.search import find_contacts
from nukipa.core.actors import Role
from nukipa.core.errors import Conflict
from nukipa.core.ids import parse_id
from nukipa.core.paging import page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import filled_rows, posted, shown_on
from nukipa.core.web.responses import changed
from nurture.sequences import editing, enrolling, health, merge_fields
from nurture.sequences.dry_run import dry_run
from nurture.sequences.forms import LimitsForm, RulesForm, SequenceForm, StepFormSet
from nurture.sequences.models import LIVE, Sequence

FIRST_STEP = {"channel": "email", "delay_hours": 0, "body": "Hi {{ first_name | there }},\n\n"}


@member()
def sequence_list(request: MemberRequest) -> HttpResponse:
    counted = Sequence.objects.annotate(live=Count("enrollments", filter=Q(enrollments__status__in=LIVE)))
    return render(request, "sequences/list.html", {"sequences": counted.order_by("-active", "name")})


@member()
def sequence_page(request: MemberRequest, sequence_id: UUID) -> HttpResponse:
    sequence = Sequence.objects.get(pk=sequence_id)
    context = {
        "sequence": sequence,
        "steps": list(zip(sequence.live_steps(), health.step_figures(sequence), strict=False)),
        "counts": health.enrollment_counts(sequence),
        "page": page_of(
            sequence.enrollments.select_related("contact", "step"), cursor=request.GET.get("cursor"), size=20
        ),
    }
    return render(request, "sequences/sequence.html", context)


@member()
def preview(request: MemberRequest, sequence_id: UUID) -> HttpResponse:
    sequence, query = Sequence.objects.get(pk=sequence_id), request.GET.get("q", "")
    found = page_of(find_contacts({"q": [query]}), "-created_at", size=6).rows
    contact = Contact.objects.filter(pk__in=[parse_id(request.GET.get("contact"))]).first() or next(iter(found), None)
    context = {"sequence": sequence, "query": query, "found": found, "contact": contact}
    return render(request, "sequences/preview.html", context | {"run": contact and dry_run(sequence, contact)})


@member(Role.ADMIN)
def edit_sequence(request: MemberRequest, sequence_id: UUID | None = None) -> HttpResponse:
    stored = Sequence.objects.get(pk=sequence_id) if sequence_id else Sequence()
    main, limits = (form(posted(request), initial=forms.model_to_dict(stored)) for form in (SequenceForm, LimitsForm))
    rules = RulesForm(posted(request), initial=stored.entry_rules)
    steps: list[dict[str, Any]] = [vars(step) for step in stored.live_steps()] if sequence_id else [FIRST_STEP]
    rows = StepFormSet(posted(request), initial=steps)
    if all(form.is_valid() for form in (main, limits, rules, rows)):
        with shown_on(main, limits):
            given = (
                main.cleaned_data
                | limits.cleaned_data
                | {"entry_rules": rules.cleaned_data, "steps": filled_rows(rows)}
            )
            if sequence_id:
                editing.update_sequence(request.actor, sequence_id, given)
            else:
                sequence_id = editing.create_sequence(request.actor, given).pk
            messages.success(request, "The sequence is saved.")
            return redirect("sequence-preview" if "preview" in request.POST else "sequence", sequence_id)
    context = {"main": main, "limits": limits, "rules": rules, "rows": rows, "sequence_id": sequence_id}
    return render(request, "sequences/edit.html", context | {"fields": list(merge_fields.FIELDS)})


@require_POST
@member(Role.ADMIN)
def switch(request: MemberRequest, sequence_id: UUID) -> HttpResponse:
    editing.update_sequence(request.actor, sequence_id, {"active": request.POST.get("active") == "on"})
    return changed(request)


@require_POST
@member(Role.ADMIN)
def delete_sequence(request: MemberRequest, sequence_id: UUID) -> HttpResponse:
    editing.delete_sequence(request.actor, sequence_id)
    return redirect("sequences")


@require_POST
@member(Role.REP)
def enroll(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    given = {"contact": contact_id, "sequence": request.POST.get("sequence"), "force": "force" in request.POST}
    try:
        enrolling.enroll(request.actor, given)
    except Conflict as conflict:
        if {each["type"] for each in conflict.details["conflicts"]} == {"parallel"}:
            raise Conflict(f"{conflict.message} Tick “alongside” to run both.") from None
        raise
    return changed(request)


@require_POST
@member(Role.REP)
def steer(request: MemberRequest, enrollment_id: UUID, move: str) -> HttpResponse:
    {"pause": enrolling.pause, "resume": enrolling.resume, "cancel": enrolling.cancel}[move](
        request.actor, enrollment_id
    )
    return changed(request)
