from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from crm.routing import rules
from crm.routing.attributes import attribute_labels
from crm.routing.models import Comparison, RoutingRule
from nukipa.core.actors import Role
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import LinesField, posted, shown_on
from nukipa.core.web.responses import changed
from nukipa.core.workspaces.members import set_preferences, working_members
from nukipa.core.workspaces.services import update_workspace


class TargetForm(forms.Form):
    first_response_minutes = forms.IntegerField(
        label="Minutes until a new lead must have an answer",
        min_value=0,
        help_text="0 means no target. It applies to leads that arrive from now on.",
    )


class RuleForm(forms.Form):
    name = forms.CharField(max_length=200)
    attribute = forms.ChoiceField(label="Leads whose", required=False)
    comparison = forms.ChoiceField(choices=Comparison.choices)
    values = LinesField("Any of", "One to a line. Case does not matter.")
    user_ids = forms.MultipleChoiceField(
        label="Go in turn to",
        required=False,
        choices=lambda: [(str(each.user_id), str(each)) for each in working_members()],
        widget=forms.CheckboxSelectMultiple,
        help_text="With nobody ticked, to every rep and admin.",
    )
    priority = forms.IntegerField(initial=0, help_text="Where several rules match, the highest wins.")
    active = forms.BooleanField(label="Switched on", required=False, initial=True)


@member(Role.ADMIN)
def routing_settings(request: MemberRequest) -> HttpResponse:
    form = TargetForm(posted(request), initial=vars(request.workspace))
    if form.is_valid():
        with shown_on(form):
            update_workspace(request.actor, form.cleaned_data)
            messages.success(request, "The target is saved.")
            return redirect("routing")
    listed = [(rule, attribute_labels().get(rule.attribute, rule.attribute)) for rule in rules.in_order()]
    return render(request, "routing/settings.html", {"form": form, "rules": listed, "team": working_members()})


@member(Role.ADMIN)
def edit_rule(request: MemberRequest, rule_id: UUID | None = None) -> HttpResponse:
    rule = RoutingRule.objects.get(pk=rule_id) if rule_id else None
    form = RuleForm(posted(request), initial=vars(rule) if rule else None)
    labels = {"": "Every lead"} | ({rule.attribute: rule.attribute} if rule and rule.attribute else {})
    form.fields["attribute"].choices = (labels | attribute_labels()).items()  # type: ignore[attr-defined]
    if form.is_valid():
        with shown_on(form):
            if rule:
                rules.update_rule(request.actor, rule.pk, form.cleaned_data)
            else:
                rules.create_rule(request.actor, form.cleaned_data)
            return redirect("routing")
    return render(request, "routing/rule.html", {"form": form, "rule": rule})


@require_POST
@member(Role.ADMIN)
def delete_rule(request: MemberRequest, rule_id: UUID) -> HttpResponse:
    rules.delete_rule(request.actor, rule_id)
    return redirect("routing")


@require_POST
@member(Role.ADMIN)
def set_away(request: MemberRequest, user_id: UUID) -> HttpResponse:
    set_preferences(request.actor, user_id, {"is_away": "is_away" in request.POST})
    return changed(request)
