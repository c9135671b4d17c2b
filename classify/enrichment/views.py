from dataclasses import asdict
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from classify.enrichment import batches, budget, policy, providers, services, spend
from classify.enrichment.adapters import ADAPTERS
from classify.enrichment.models import BudgetMonth, Subject
from nukipa.core import values
from nukipa.core.actors import Role
from nukipa.core.jobs.models import Job
from nukipa.core.jobs.services import latest_job
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import posted, shown_as_message, shown_on
from nukipa.core.web.responses import changed
from nukipa.core.workspaces.services import update_workspace

MOST_COUNTED = 10_000
PLACES = ("First", "Second", "Third")
WATERFALLS = {Subject.CONTACT: "People", Subject.COMPANY: "Companies", Subject.EMAIL: "Email verification"}


class SettingsForm(forms.Form):
    on_creation = forms.BooleanField(label="Enrich each new lead, except spam, imports and sync", required=False)
    nightly = forms.BooleanField(label="Each night, enrich the 100 newest leads that have not been", required=False)
    enrichment_budget_usd = forms.DecimalField(label="Monthly budget in dollars", min_value=0, decimal_places=4)
    pause_at_budget = forms.BooleanField(label="Pause when the budget is used up", required=False)


class OrderForm(forms.Form):
    """One menu for each place in a waterfall."""

    def __init__(self, subject: Subject, order: list[str], data: Any) -> None:
        super().__init__(data, prefix=subject, initial=dict(zip(PLACES, order, strict=False)))
        self.title = WATERFALLS[subject]
        choices = [(name, ADAPTERS[name].label) for name in policy.able_to(subject)]
        for place in PLACES[: len(choices)]:
            self.fields[place] = forms.ChoiceField(label=place, choices=[("", "Nobody"), *choices], required=False)


@member(Role.ADMIN)
def enrichment_settings(request: MemberRequest) -> HttpResponse:
    current = policy.current_policy()
    initial = asdict(current) | {"enrichment_budget_usd": f"{budget.limit().normalize():f}"}
    form = SettingsForm(posted(request), initial=initial)
    orders = [OrderForm(subject, current.order(subject), posted(request)) for subject in Subject]
    if all(each.is_valid() for each in (form, *orders)):
        with shown_on(form), transaction.atomic():
            chosen = {f"{each.prefix}_order": list(filter(None, each.cleaned_data.values())) for each in orders}
            policy.update_policy(request.actor, form.cleaned_data | chosen)
            update_workspace(request.actor, form.cleaned_data)
            messages.success(request, "The enrichment settings are saved.")
            return redirect("enrichment")
    month = budget.this_month()
    with shown_as_message(request):
        month = values.clean_field("month", request.GET.get("month"), spend.clean_month)
    summary, connected = spend.summary(month), providers.connected()
    used = {row["provider"]: row for row in summary["providers"]}
    backlog = batches.not_yet_enriched().values("pk")[: MOST_COUNTED + 1].count()
    context = {
        "form": form,
        "orders": orders,
        "month": month,
        "months": sorted({budget.this_month(), *BudgetMonth.objects.values_list("month", flat=True)})[-12:],
        "spend": summary,
        "left": max(summary["budget_usd"] - summary["spent_usd"], 0),
        "rows": [(name, each.label, connected.get(name), used.get(name)) for name, each in ADAPTERS.items()],
        "is_connected": bool(connected),
        "backlog": backlog and (f"Over {MOST_COUNTED:,}" if backlog > MOST_COUNTED else f"{backlog:,}"),
        "job": latest_job(batches.JOB_KIND),
    }
    return render(request, "enrichment/settings.html", context)


@require_POST
@member(Role.ADMIN)
def enrich_backlog(request: MemberRequest) -> HttpResponse:
    with shown_as_message(request):
        if not isinstance(batches.request_batch(request.actor, batches.not_yet_enriched()), Job):
            messages.info(request, f"More than {batches.MOST_WITHOUT_APPROVAL} leads need an approval.")
            return redirect("/approvals/")
    return redirect("enrichment")


@require_POST
@member(Role.REP)
def enrich(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    services.request_enrichment(request.actor, contact_id, {"refresh": "refresh" in request.POST})
    return changed(request)
