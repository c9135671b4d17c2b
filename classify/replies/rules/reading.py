"""What reading a reply yields."""

from dataclasses import dataclass
from typing import NamedTuple

# In order of precedence.
LABELS = (
    "opt_out",
    "wrong_number",
    "possible_opt_out",
    "help",
    "opt_in",
    "high_intent",
    "email_captured",
    "not_interested",
    "responded",
)
STATES = {"opt_out": "suppressed", "high_intent": "high_intent", "email_captured": "email_captured"}


class Finding(NamedTuple):
    """A rule that fired. The reason goes on the timeline, so it never quotes the person."""

    confidence: float
    reason: str


@dataclass(frozen=True)
class Reading:
    label: str
    confidence: float
    recommended_state: str
    email: str | None
    reason: str
    is_keyword: bool
