"""A rule gives points for something that a lead is (an attribute) or does (a signal)."""

import re
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from django.core.exceptions import ValidationError

from nukipa.core import values

COMPONENTS = ("firmographic", "behavioral", "intent")
ATTRIBUTES = {
    "job_title": "Job title",
    "company_name": "Company",
    "industry": "Industry",
    "company_size": "Company size",
    "work_email": "Work email domain",
    "phone": "Phone",
    "country": "Country",
    "tag": "Tag",
    "source": "Source",
    "stage": "Stage",
}
SIGNALS = {
    "form_submission": "Sent a form",
    "page_view": "Viewed a page",
    "signup": "Signed up",
    "reply": "Replied",
    "deal_progress": "Deal moved forward",
    "event": "Other event",
}
OPERATORS = {"present": "any", "contains": "mentions one of", "at_least": "is at least", "at_most": "is at most"}


@dataclass(frozen=True)
class Rule:
    component: str
    subject: str
    operator: str
    value: str
    points: int
    # For a signal, the most that all its occurrences add up to. None counts it once.
    limit: int | None

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        # Whole words, or "director" would mention "cto".
        words = [re.escape(values.fold(word)) for word in self.value.split(",") if word.strip()]
        return re.compile(rf"(?<![^\W_])(?:{'|'.join(words)})(?![^\W_])")

    def match(self, fact: str | int | None) -> str | None:
        """Says how the fact meets the rule, or None if it does not. Texts come folded."""
        if fact is None:
            return None
        if self.operator == "present":
            return ""
        if self.operator == "contains":
            found = self._pattern.search(str(fact))
            return f"mentions “{found[0]}”" if found else None
        meets = int(fact) >= int(self.value) if self.operator == "at_least" else int(fact) <= int(self.value)
        return f"{OPERATORS[self.operator]} {self.value}" if meets else None


def clean_rule(given: dict[str, Any]) -> dict[str, Any]:
    cleaners: dict[str, values.Cleaner] = {
        "component": partial(values.choice, allowed=COMPONENTS),
        "subject": partial(values.choice, allowed=[*ATTRIBUTES, *SIGNALS]),
        "operator": partial(values.choice, allowed=list(OPERATORS)),
        "value": lambda value: values.line(str(value) if type(value) is int else value, 2000),
        "points": partial(values.integer, lowest=-100, highest=100),
        "limit": lambda value: None if value is None else values.integer(value, 1, 100),
    }
    rule = {"operator": "present", "value": "", "limit": None}
    rule |= values.clean_fields(given, cleaners, required=["component", "subject", "points"])
    operator, value = rule["operator"], str(rule["value"])
    if operator == "contains" and not value.replace(",", "").strip():
        raise ValidationError("Give the words to look for, with commas between them.")
    if operator in ("at_least", "at_most") and not (
        rule["subject"] == "company_size" and re.fullmatch("[0-9]{1,9}", value)
    ):
        raise ValidationError("“At least” and “at most” compare the company size with a whole number.")
    if operator == "present" and value:
        raise ValidationError("The condition “any” takes no value.")
    return rule
