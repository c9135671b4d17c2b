"""The lead list. Its filters, order and page, and the open lead, are all in the address."""

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect, render

from crm.contacts import search, services, tags
from crm.contacts.models import Contact, Stage, Status, Tier
from crm.contacts.panel_views import panel_context
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.errors import Conflict
from nukipa.core.paging import capped_count, page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_on
from nukipa.core.workspaces.members import working_members

LISTED = [
    *("first_name", "last_name", "email", "phone", "job_title", "company_name", "stage", "status"),
    *("lead_score", "score_tier", "score_fit", "score_intent", "is_spam", "is_test", "owner_user_id"),
    *("last_activity_at", "created_at"),
]
SORTS = [
    ("-created_at", "Newest"),
    ("-last_activity_at", "Recently active"),
    ("-lead_score", "Highest score"),
    ("-score_fit", "Best AI fit"),
    ("-score_intent", "Highest AI intent"),
    ("created_at", "Oldest"),
    ("last_activity_at", "Longest quiet"),
    ("lead_score", "Lowest score"),
    ("score_fit", "Worst AI fit"),
    ("score_intent", "Lowest AI intent"),
]
AI_LEVELS = [("70", "70 or more"), ("40", "40 or more"), (search.NONE, "Not scored")]


def _rows_context(request: MemberRequest) -> dict[str, Any]:
    filters = search.filters_in(request.GET)
    contacts = search.find_contacts(filters)
    ordering = values.clean_field(
        "ordering", request.GET.get("ordering") or SORTS[0][0], lambda name: values.choice(name, search.ORDERINGS)
    )
    page = page_of(contacts.only(*LISTED), ordering, request.GET.get("cursor"))
    count = capped_count(contacts) if page.next or page.previous else len(page.rows)
    return {"page": page, "filters": filters, "ordering": ordering, "count": count}


def _menus(request: MemberRequest) -> list[dict[str, Any]]:
    owners = [(str(each.user_id), "Me" if each.user == request.user else str(each)) for each in working_members()]
    menus = [
        ("stage", "Stage", Stage.choices),
        ("status", "Status", Status.choices),
        ("score_tier", "Tier", [*reversed(Tier.choices), (search.NONE, "Not scored")]),
        ("owner", "Owner", [*sorted(owners, key=lambda owner: owner[1] != "Me"), (search.NONE, "Unowned")]),
        (
            "tag",
            "Tag",
            [(name, name) for name in dict.fromkeys([*tags.suggestions(), *request.GET.getlist("tag")]) if name],
        ),
        ("min_fit", "AI fit", AI_LEVELS),
        ("min_intent", "AI intent", AI_LEVELS),
        ("is_spam", "Spam", [("false", "Hide spam"), ("true", "Only spam")]),
    ]
    return [
        {"name": name, "label": label, "options": options, "chosen": request.GET.get(name, "")}
        for name, label, options in menus
    ]


@member()
def lead_list(request: MemberRequest, contact_id: UUID | None = None) -> HttpResponse:
    context = _rows_context(request)
    context.update(menus=_menus(request), sorts=SORTS)
    in_toolbar = {"q", *(menu["name"] for menu in context["menus"])}
    context["other_filters"] = {name: given for name, given in context["filters"].items() if name not in in_toolbar}
    if contact_id:
        context |= panel_context(request, contact_id)
    return render(request, "leads/list.html", context)


@member()
def lead_rows(request: MemberRequest) -> HttpResponse:
    return render(request, "leads/_rows.html", _rows_context(request))


class NewLeadForm(forms.Form):
    first_name = forms.CharField(required=False, max_length=200, widget=forms.TextInput({"autofocus": True}))
    last_name = forms.CharField(required=False, max_length=200)
    email = forms.CharField(required=False, widget=forms.EmailInput, help_text="An email or a phone is enough.")
    phone = forms.CharField(required=False, widget=forms.TelInput)
    company_name = forms.CharField(label="Company", required=False, max_length=200)
    job_title = forms.CharField(required=False, max_length=200)
    is_test = forms.BooleanField(label="This is a test contact", required=False)


@member(Role.REP)
def new_lead(request: MemberRequest) -> HttpResponse:
    form, known = NewLeadForm(posted(request)), None
    if form.is_valid():
        with shown_on(form):
            try:
                return redirect(services.create_contact(request.actor, form.cleaned_data))
            except Conflict as conflict:
                known = Contact.objects.get(pk=conflict.details["id"]) if conflict.details else None
                raise
    return render(request, "leads/new.html", {"form": form, "known": known})
