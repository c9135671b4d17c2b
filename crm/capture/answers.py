"""Reads what a visitor sent. It refuses only what the visitor can mend; the rest is kept as typed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, urlsplit

from django.core.exceptions import ValidationError

from crm.capture.questions import ALIASES, HONEYPOT, STANDARD, SUBMISSION_ID, is_checkbox
from crm.contacts import fields as contact_fields
from crm.contacts.models import UTM_FIELDS
from crm.contacts.names import split_name
from crm.custom_fields import checking
from nukipa.core import values

MOST_ANSWERS = 100
LONGEST_CUSTOM_ANSWER = 500
NOT_ANSWERS = {HONEYPOT, SUBMISSION_ID, "csrfmiddlewaretoken", "referrer_url", "landing_url", *UTM_FIELDS}


@dataclass(frozen=True)
class Reading:
    contact_fields: dict[str, Any]
    remarks: list[str]
    # The wording of each consent that was ticked, by type.
    consents: dict[str, str]


def normalised(sent: Mapping[str, Any]) -> dict[str, Any]:
    """A site's own HTML may say `Email` or `first-name`."""
    result = {}
    for key, value in sent.items():
        plain = key.strip().lower().replace("-", "_").replace(" ", "_")
        plain = ALIASES.get(plain, plain)
        is_known = plain in STANDARD or plain in NOT_ANSWERS
        result[plain if is_known and plain not in sent else key] = value
    return result


def answers_in(sent: Mapping[str, Any]) -> dict[str, Any]:
    answers = {
        key: value.replace("\r\n", "\n").strip() if isinstance(value, str) else value
        for key, value in sent.items()
        if key not in NOT_ANSWERS
    }
    if len(answers) > MOST_ANSWERS:
        raise ValidationError(f"A submission can have at most {MOST_ANSWERS} fields.")
    return {key: value for key, value in answers.items() if value is not None and value != ""}


def origin_of(sent: Mapping[str, Any], query: Mapping[str, Any], page: str, country: str) -> dict[str, str]:
    """Where the visitor came from. The visitor cannot mend these, so they are cut rather than refused."""

    def first(name: str, *more: Mapping[str, Any]) -> str:
        found = (source.get(name) for source in (sent, query, *more))
        return next((values.line(each, 1_000_000) for each in found if isinstance(each, str) and each.strip()), "")

    landing = first("landing_url") or page
    try:
        in_landing = {key: value.replace("\x00", "") for key, value in parse_qsl(urlsplit(landing).query)}
    except ValueError:
        in_landing = {}
    origin = {name: first(name, in_landing)[:500] for name in UTM_FIELDS}
    origin |= {"landing_url": landing[:2000], "referrer_url": first("referrer_url")[:2000], "ip_country": country}
    return {name: value for name, value in origin.items() if value}


def read(questions: list[dict[str, Any]], answers: Mapping[str, Any]) -> Reading:
    asked = {question["key"]: question for question in questions}
    errors = {
        key: ["Please fill this in."] for key in asked if asked[key]["required"] and _is_blank(asked[key], answers)
    }
    found: dict[str, Any] = {}
    consents = {}
    for key, answer in answers.items():
        try:
            if key in STANDARD:
                found |= _standard(key, answer)
            elif key in asked and asked[key]["type"].startswith("consent:"):
                if _is_ticked(answer):
                    consents[asked[key]["type"].removeprefix("consent:")] = asked[key]["label"]
            elif key in asked:
                found.setdefault("custom", {})[key] = _custom(asked[key], answer)
        except ValidationError as error:
            errors[key] = error.messages
    remarks = _fit_definitions(found.get("custom", {}))
    if found.get("email") and "phone" in errors and isinstance(answers.get("phone"), str):
        # They may have a foreign number and no idea of our region. That is no reason to lose them.
        del errors["phone"]
        remarks.append("The phone number could not be read, so it is kept here as typed.")
    if not errors and not (found.get("email") or found.get("phone")):
        errors["email" if "email" in asked else "phone"] = ["Please give an email address or a phone number."]
    if errors:
        raise ValidationError(errors)
    return Reading({name: value for name, value in found.items() if value}, remarks, consents)


def _fit_definitions(custom: dict[str, Any]) -> list[str]:
    """A field may be newer than the form. The visitor answered what they were asked, so they are not refused."""
    remarks = []
    for key in [key for key in custom if key in checking.definitions()]:
        try:
            custom[key] = checking.typed(checking.definitions()[key], custom[key])
        except ValidationError:
            del custom[key]
            remarks.append(f"The answer for {key} does not fit that custom field, so it is only kept here.")
    return remarks


def _is_blank(question: dict[str, Any], answers: Mapping[str, Any]) -> bool:
    answer = answers.get(question["key"])
    return not _is_ticked(answer) if is_checkbox(question) else answer is None


def _is_ticked(answer: Any) -> bool:
    return str(answer).lower() in ("true", "1", "yes", "on", "y", "checked")


def _standard(key: str, answer: Any) -> dict[str, Any]:
    if key == "message":
        values.text(answer, 1_000_000)
        return {}
    if key == "name":
        return dict(zip(("first_name", "last_name"), split_name(values.line(answer)), strict=True))
    if key == "phone" and type(answer) is int:
        answer = str(answer)
    return {key: contact_fields.CLEANERS[key](answer)}


def _custom(question: dict[str, Any], answer: Any) -> Any:
    match question["type"]:
        case "checkbox":
            return _is_ticked(answer)
        case "select":
            return values.choice(answer, question["options"])
        case "email":
            return values.email(answer)
        case "number":
            return checking.number(answer)
        case "date":
            return str(values.day(answer))
    # The timeline has the whole answer.
    return values.text(str(answer) if type(answer) in (int, float) else answer, 1_000_000)[:LONGEST_CUSTOM_ANSWER]
