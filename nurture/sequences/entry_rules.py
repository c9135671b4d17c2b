"""Which leads a sequence takes by itself. All rules must hold; within one, any of its values will do."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from crm.capture.models import Form
from crm.contacts.models import Contact, Stage, Tier
from nukipa.core import values

SCORES = {"min_score": "lead_score", "min_fit": "score_fit", "min_intent": "score_intent"}
ALIASES = {
    "sources": "source",
    "forms": "form",
    "stages": "stage",
    "tiers": "tier",
    "score_tier": "tier",
    "tag": "tags",
}
ALIASES |= {f"min_{column}": name for name, column in SCORES.items()}

CLEANERS: dict[str, values.Cleaner] = {
    "source": values.list_of(partial(values.required_line, longest=255)),
    "form": values.list_of(lambda form_id: str(values.reference_to(Form, required=True)(form_id).pk)),
    "stage": values.list_of(partial(values.choice, allowed=Stage.values)),
    "tier": values.list_of(partial(values.choice, allowed=Tier.values)),
    "tags": values.list_of(values.required_line),
    **dict.fromkeys(SCORES, lambda score: None if score is None else values.integer(score, 0, 100)),
}


def clean_rules(value: Any) -> dict[str, Any]:
    given = {ALIASES.get(name, name): rule for name, rule in values.json_object(value or None).items()}
    if unknown := given.keys() - CLEANERS.keys():
        raise ValidationError(f"{min(unknown)} is not a rule. Use {', '.join(CLEANERS)}.")
    try:
        cleaned = values.clean_fields(given, CLEANERS)
    except ValidationError as error:
        raise ValidationError(values.describe(error)) from None
    return {name: rule for name, rule in cleaned.items() if rule is not None and rule != []}


def why_not(rules: dict[str, Any], contact: Contact, form: dict[str, Any] | None) -> str | None:
    """The first rule that the lead fails. `form` is the body of their latest submission, if any."""
    sources = {contact.source, *([f"form:{form['form']}"] if form else [])}
    has = {
        "source": sources | {source.partition(":")[0] for source in sources},  # "form" means any form.
        "form": {str(form["form_id"] if form else contact.source_form_id)},
        "stage": {contact.stage},
        "tier": {contact.score_tier or ""},
        "tags": set(contact.tags),
    }
    for name, wanted in rules.items():
        if name in SCORES:
            score = getattr(contact, SCORES[name])
            if score is None or score < wanted:
                return f"{SCORES[name]} is {'not scored' if score is None else score}, and it needs {wanted}"
        elif not set(map(values.fold, has[name])) & set(map(values.fold, wanted)):
            return "it is for other forms" if name == "form" else f"it needs the {name} {' or '.join(wanted)}"
    return None
