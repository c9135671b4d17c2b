from typing import Any

from django import forms

from crm.capture.models import Form
from crm.contacts.models import Stage, Tier
from nurture.sequences.editing import MOST_STEPS
from nurture.sequences.models import Purpose, StepChannel


class SequenceForm(forms.Form):
    name = forms.CharField(max_length=200)
    active = forms.BooleanField(label="Switched on", required=False)
    purpose = forms.ChoiceField(label="Also takes silent leads", required=False, choices=[("", "No"), *Purpose.choices])
    weekdays_only = forms.BooleanField(label="Send only on weekdays", required=False)


class LimitsForm(forms.Form):
    max_bounce_percent = forms.FloatField(label="Bounces, %", min_value=0, max_value=100)
    max_complaint_percent = forms.FloatField(label="Complaints, %", min_value=0, max_value=100)
    max_opt_out_percent = forms.FloatField(label="Opt-outs, %", min_value=0, max_value=100)
    priority = forms.IntegerField(help_text="Where several match, the highest wins.")


class CommaListField(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        return ", ".join(value) if isinstance(value, list) else value

    def clean(self, value: Any) -> list[str]:
        return [part.strip() for part in super().clean(value).split(",") if part.strip()]


def _ticks(label: str, choices: Any) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(label=label, choices=choices, required=False, widget=forms.CheckboxSelectMultiple)


def _lowest(label: str) -> forms.IntegerField:
    return forms.IntegerField(label=label, required=False, min_value=0, max_value=100)


class RulesForm(forms.Form):
    form = _ticks(
        "Came by one of these forms", lambda: [(str(each.pk), each.name) for each in Form.objects.order_by("name")]
    )
    stage = _ticks("Is at one of these stages", Stage.choices[:3])
    tier = _ticks("Is in one of these tiers", Tier.choices)
    source = CommaListField(label="Has one of these sources", required=False, help_text="“form” means any form.")
    tags = CommaListField(label="Has one of these tags", required=False)
    min_score = _lowest("Score at least")
    min_fit = _lowest("AI fit at least")
    min_intent = _lowest("AI intent at least")


class StepForm(forms.Form):
    id = forms.UUIDField(required=False, widget=forms.HiddenInput)
    delay_hours = forms.FloatField(label="Hours to wait", min_value=0, initial=48)
    channel = forms.ChoiceField(choices=StepChannel.choices, initial=StepChannel.EMAIL.value)
    subject = forms.CharField(label="Subject, or task title", required=False, max_length=300)
    body = forms.CharField(label="Text", required=False, widget=forms.Textarea({"rows": 5}))


StepFormSet = forms.formset_factory(StepForm, extra=0, can_delete=True, can_order=True, max_num=MOST_STEPS * 2)
