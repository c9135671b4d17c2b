from dataclasses import asdict
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from classify.scoring import batches, policy, services
from classify.scoring.rules import ATTRIBUTES, COMPONENTS, OPERATORS, SIGNALS
from nukipa.core.actors import Role
from nukipa.core.approvals.services import pending
from nukipa.core.jobs.services import latest_job
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import filled_rows, posted, shown_on
from nukipa.core.web.responses import changed


def _percent(label: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, min_value=0, max_value=100)


class PolicyForm(forms.Form):
    firmographic = _percent("Firmographic weight")
    behavioral = _percent("Behavioral weight")
    intent = _percent("Intent weight")
    WARM = _percent("Warm from")
    HOT = _percent("Hot from")
    SALES_READY = _percent("Sales ready from")
    half_life_days = forms.IntegerField(label="Half-life, in days", min_value=1, max_value=365)


class RuleForm(forms.Form):
    component = forms.ChoiceField(
        label="Counts toward", choices=[(name, name.capitalize()) for name in COMPONENTS], initial=COMPONENTS[0]
    )
    subject = forms.ChoiceField(
        label="When", choices={"The lead’s": ATTRIBUTES, "The lead": SIGNALS}, initial="job_title"
    )
    operator = forms.ChoiceField(label="Condition", choices=OPERATORS, initial="contains")
    value = forms.CharField(label="Words or number", required=False)
    points = forms.IntegerField(min_value=-100, max_value=100)
    limit = forms.IntegerField(label="Up to", min_value=1, max_value=100, required=False)


RuleFormSet = forms.formset_factory(RuleForm, extra=0, can_delete=True, max_num=policy.MOST_RULES)


@member(Role.ADMIN)
def edit_policy(request: MemberRequest) -> HttpResponse:
    stored = asdict(policy.current_policy())
    form = PolicyForm(posted(request), initial=stored | stored["weights"] | stored["thresholds"])
    rows = RuleFormSet(posted(request), initial=stored["rules"])
    if form.is_valid() and rows.is_valid():
        with shown_on(form):
            typed = form.cleaned_data
            given = {
                "weights": {name: typed[name] for name in COMPONENTS},
                "thresholds": {name: typed[name] for name in policy.UPPER_TIERS},
                "half_life_days": typed["half_life_days"],
                "rules": filled_rows(rows),
            }
            policy.update_policy(request.actor, given)
            messages.success(request, "The rules are saved. Recalculate to apply them to existing leads now.")
            return redirect("scoring")
    return render(
        request,
        "settings/scoring.html",
        {"form": form, "rows": rows, "job": latest_job("rescore_all"), "waiting": pending().filter(kind="rescore_all")},
    )


@require_POST
@member(Role.ADMIN)
def restore_defaults(request: MemberRequest) -> HttpResponse:
    policy.restore_defaults(request.actor)
    messages.success(request, "The default rules are back.")
    return redirect("scoring")


@require_POST
@member(Role.ADMIN)
def recalculate(request: MemberRequest) -> HttpResponse:
    batches.request_recalculation(request.actor, {})
    return changed(request)


@require_POST
@member(Role.REP)
def override(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    if "lift" in request.POST:
        services.lift_override(request.actor, contact_id)
    else:
        score = forms.IntegerField().clean(request.POST.get("score"))
        services.override_score(request.actor, contact_id, score, request.POST.get("reason"))
    return changed(request)
