from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.timesince import timesince
from django.views.decorators.http import require_POST

from crm.contacts import search
from crm.contacts.models import Contact
from nukipa.core.actors import Role
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.responses import changed
from nukipa.core.workspaces.services import update_workspace
from nukipa.overview import finding, today
from nukipa.overview.reports import Bar, Report

USUAL_PERIOD = timedelta(days=90)


@member()
def today_page(request: MemberRequest) -> HttpResponse:
    is_for_team = request.GET.get("show") == "team" or not request.actor.can_edit
    steps = today.checklist() if request.actor.is_admin and request.workspace.shows_checklist else []
    sections = today.sections(request.actor, None if is_for_team else request.user.pk)
    context = {
        "steps": [] if all(step["is_done"] for step in steps) else steps,
        "is_new": not any(each.rows for each in sections.values()) and not Contact.objects.exists(),
        "is_for_team": is_for_team,
    }
    return render(request, "overview/today.html", context | sections)


@require_POST
@member(Role.ADMIN)
def hide_checklist(request: MemberRequest) -> HttpResponse:
    update_workspace(request.actor, {"shows_checklist": False})
    return changed(request)


def _chart(bars: list[Bar]) -> list[dict[str, Any]]:
    """The bars with their widths in percent, or nothing if all are empty."""
    longest = max((bar.count for bar in bars), default=0)
    widths = ((bar, 100 * bar.count / longest, 100 * (bar.converted or 0) / longest) for bar in bars if longest)
    return [{"bar": bar, "width": f"{whole:.2f}", "part": f"{part:.2f}"} for bar, whole, part in widths]


@member()
def report_page(request: MemberRequest) -> HttpResponse:
    query = request.GET.copy()
    query.setdefault("created_from", str(timezone.localdate() - USUAL_PERIOD))
    figures = Report(search.filters_in(query, me=request.user.pk)).figures()
    seconds, now = figures.pop("median_response_seconds"), timezone.now()
    charts = {name: _chart(bars) for name, bars in figures.items()}
    # This chart is about the rates, which the counts would dwarf.
    best = max((bar.percent or 0 for bar in figures["tiers"]), default=0) or 1
    for row in charts["tiers"]:
        row["width"], row["part"] = "100", f"{100 * (row['bar'].percent or 0) / best:.2f}"
    median = (
        ""
        if seconds is None
        else "under a minute"
        if seconds < 60
        else timesince(now - timedelta(seconds=seconds), now)
    )
    return render(request, "overview/reports.html", charts | {"median": median, "query": query})


@member()
def pick(request: MemberRequest) -> HttpResponse:
    query, kind = request.GET.get("q", "").strip()[:200], request.GET.get("kind")
    context = {"matches": finding.matches(request.actor, query, kind), "kind": kind if kind in finding.KINDS else "all"}
    return render(request, "overview/_matches.html", context)
