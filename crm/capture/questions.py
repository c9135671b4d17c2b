"""What a form asks. A question whose key is not a standard one is answered into `custom`."""

import re
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError

from crm.consents.models import ConsentType
from crm.custom_fields.checking import definitions
from nukipa.core import values

TYPES = {
    "text": "One line",
    "textarea": "Several lines",
    "email": "Email",
    "phone": "Phone",
    "number": "Number",
    "date": "Date",
    "select": "Choice",
    "checkbox": "Checkbox",
    # A checkbox that goes into the consent ledger, with its label as the wording.
    **{f"consent:{name}": f"Consent: {text}" for name, text in ConsentType.choices},
}
# Key: label, type, and the browser's autocomplete token.
STANDARD = {
    "name": ("Name", "text", "name"),
    "first_name": ("First name", "text", "given-name"),
    "last_name": ("Last name", "text", "family-name"),
    "email": ("Email", "email", "email"),
    "phone": ("Phone", "phone", "tel"),
    "company_name": ("Company", "text", "organization"),
    "job_title": ("Job title", "text", "organization-title"),
    "message": ("Message", "textarea", "off"),
}
# A question that fills a defined custom field takes its type from it.
ASKED_AS = {"number": "number", "date": "date", "boolean": "checkbox", "choice": "select"}
ALIASES = {"company": "company_name", "full_name": "name", "referrer": "referrer_url"}
DEFAULT_KEYS = ["first_name", "last_name", "email", "phone", "company_name", "job_title", "message"]
HONEYPOT = "leave_empty"
SUBMISSION_ID = "submission_id"
MOST_QUESTIONS = 50


def _key(value: Any) -> str:
    key = values.line(value, 50)
    if not re.fullmatch("[a-z][a-z0-9_]*", key):
        raise ValidationError("Use lower-case letters, digits and underscores, starting with a letter.")
    if key in (
        HONEYPOT,
        SUBMISSION_ID,
        "csrfmiddlewaretoken",
        "referrer",
        "referrer_url",
        "landing_url",
    ) or key.startswith("utm_"):
        raise ValidationError("This key is reserved.")
    return ALIASES.get(key, key)


def _options(value: Any) -> list[str]:
    if not isinstance(value, list) or len(value) > 300:
        raise ValidationError("Must be a list of up to 300 texts.")
    return list(dict.fromkeys(values.required_line(option) for option in value))


def _question(given: dict[str, Any]) -> dict[str, Any]:
    cleaners: dict[str, values.Cleaner] = {
        "key": _key,
        "label": partial(values.line, longest=500),
        "type": partial(values.choice, allowed=list(TYPES)),
        "required": values.boolean,
        "options": _options,
    }
    question = values.clean_fields(given, cleaners, required=["key"])
    key = question["key"]
    label, usual_type, _ = STANDARD.get(key, (key.replace("_", " ").capitalize(), "text", ""))
    chosen_type = question.get("type", usual_type)
    if key not in STANDARD and (field := definitions().get(key)):
        label, chosen_type = field.label, ASKED_AS.get(field.type, chosen_type)
        question["options"] = field.options or question.get("options", [])
    if key in ("email", "phone") or (key in STANDARD and chosen_type not in ("text", "textarea", "select")):
        chosen_type = usual_type
    if chosen_type == "select" and not question.get("options"):
        raise ValidationError("A choice needs options.")
    return {
        "key": key,
        "label": question.get("label") or label,
        "type": chosen_type,
        "required": question.get("required", False),
        "options": question["options"] if chosen_type == "select" else [],
    }


def clean_questions(value: Any) -> list[dict[str, Any]]:
    if isinstance(value, list):
        value = [{"key": each} if isinstance(each, str) else each for each in value]
    questions = values.clean_rows(value, _question, "Field", MOST_QUESTIONS)
    keys = [question["key"] for question in questions]
    if twice := next((key for key in keys if keys.count(key) > 1), None):
        raise ValidationError(f"The key {twice} is used twice.")
    if not {"email", "phone"} & set(keys):
        raise ValidationError("A form must ask for an email or a phone number.")
    return questions


def is_checkbox(question: dict[str, Any]) -> bool:
    return question["type"].startswith(("checkbox", "consent:"))


def default_questions() -> list[dict[str, Any]]:
    return clean_questions(DEFAULT_KEYS)
