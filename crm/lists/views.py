"""The lead list. Its filters, order and page, and the open lead, are all in the address."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.contacts import search
from crm.contacts.models import NAMED_BY
from crm.contacts.panel_views import panel_context
from crm.lists import bulk, columns, saved
from crm.lists.toolbar import toolbar
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.approvals.models import Approval
from nukipa.core.paging import capped_count, page_of
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import shown_as_message, without_field_names
from nukipa.core.web.responses import changed

ALWAYS_LOADED = [*NAMED_BY, "job_title", "is_spam", "score_tier"]
CHOSEN_COLUMNS = "lead columns"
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


def _chosen_columns(request: MemberRequest, query: QueryDict) -> list[str]:
    """A view's, else those last chosen in this browser."""
    named = query.get("columns", "")
    return columns.known(named.split(",") if named else request.session.get(CHOSEN_COLUMNS, ()))


def _rows_context(request: MemberRequest) -> dict[str, Any]:
    filters = search.filters_in(request.GET, me=request.user.pk)
    contacts = search.find_contacts(search.as_listed(filters))
    ordering = values.clean_field(
        "ordering", request.GET.get("ordering") or SORTS[0][0], lambda name: values.choice(name, search.ORDERINGS)
    )
    chosen, offered = _chosen_columns(request, request.GET), columns.available()
    shown = {name: offered[name] for name in chosen or columns.usual(ordering)}
    loaded = {*ALWAYS_LOADED, ordering.lstrip("-"), *(column.field for column in shown.values())}
    page = page_of(contacts.only(*loaded), ordering, request.GET.get("cursor"))
    return {
        "page": page,
        "rows": columns.table_rows(page.rows, list(shown.values()), can_tick=request.actor.can_edit),
        "columns": shown,
        "has_own_columns": bool(chosen),
        "filters": filters,
        "ordering": ordering,
        "count": capped_count(contacts) if page.next or page.previous else len(page.rows),
    }


@member()
def lead_list(request: MemberRequest, contact_id: UUID | None = None) -> HttpResponse:
    views = saved.listed_for(request.user.pk)
    view = next((each for each in views if str(each.pk) == request.GET.get("view")), None)
    context = _rows_context(request) | toolbar(request.GET)
    context |= {"sorts": SORTS, "views": views, "view": view, "all_columns": columns.available()}
    context |= {"may_change_view": view and saved.may_change(request.actor, view), "bulk_actions": bulk.actions}
    context |= {"bulk_jobs": bulk.recent_jobs(request.user.pk), "other_work": bulk.other_work}
    if contact_id:
        context |= panel_context(request, contact_id)
    return render(request, "leads/list.html", context)


@member()
def lead_rows(request: MemberRequest) -> HttpResponse:
    return render(request, "leads/_rows.html", _rows_context(request))


@member()
def bulk_jobs(request: MemberRequest) -> HttpResponse:
    return render(request, "lists/_jobs.html", {"bulk_jobs": bulk.recent_jobs(request.user.pk)})


def _list_query(request: MemberRequest) -> QueryDict:
    """The list's address, as the page sends it along with a form."""
    query = QueryDict(request.POST.get("query", ""), mutable=True)
    values.check_json(dict(query.lists()), "query")
    return query


@require_POST
@member()
def choose_columns(request: MemberRequest) -> HttpResponse:
    request.session[CHOSEN_COLUMNS] = [] if "reset" in request.POST else columns.known(request.POST.getlist("columns"))
    query = _list_query(request)
    query.pop("columns", None)
    return redirect(f"/leads/?{query.urlencode()}")


@require_POST
@member(Role.REP)
def save_view(request: MemberRequest, view_id: UUID | None = None) -> HttpResponse:
    query = _list_query(request)
    given: dict[str, Any] = {"name": request.POST.get("name"), "is_shared": "is_shared" in request.POST}
    given |= {
        "filters": search.filters_in(query),
        "ordering": query.get("ordering"),
        "columns": _chosen_columns(request, query),
    }
    with shown_as_message(request):
        view = saved.update_view(request.actor, view_id, given) if view_id else saved.create_view(request.actor, given)
        messages.success(request, "The view is saved.")
        return redirect(view)
    return redirect(f"/leads/?{query.urlencode()}")


@require_POST
@member(Role.REP)
def delete_view(request: MemberRequest, view_id: UUID) -> HttpResponse:
    with shown_as_message(request):
        saved.delete_view(request.actor, view_id)
    return redirect("leads")


@require_POST
@member(Role.REP)
def act_on_many(request: MemberRequest) -> HttpResponse:
    given: dict[str, Any] = {name: request.POST.get(name) for name in ("action", "value")}
    if "all" in request.POST:
        given["filters"] = search.as_listed(search.filters_in(_list_query(request), me=request.user.pk))
    else:
        given["ids"] = request.POST.getlist("ids")
    with without_field_names():
        if given["action"] not in bulk.other_work:
            bulk.request_action(request.actor, given)
            return changed(request)
        work = bulk.other_work[given["action"]][1](request.actor, bulk.chosen(given))
    return changed(request, "It waits for an admin's approval." if isinstance(work, Approval) else "It has started.")
