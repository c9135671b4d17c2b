"""The arithmetic of a score. It reads no database and no clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from classify.scoring.policy import Policy
from classify.scoring.rules import ATTRIBUTES, COMPONENTS, SIGNALS, Rule

WINDOW_DAYS = 90

Attributes = Mapping[str, str | int | None]


class Signal(NamedTuple):
    name: str
    text: str
    age_days: int


@dataclass(frozen=True)
class Score:
    score: int
    tier: str
    breakdown: dict[str, int]
    reasons: list[dict[str, Any]]


def calculate(policy: Policy, attributes: Attributes, signals: Sequence[Signal]) -> Score:
    recent = [signal for signal in signals if signal.age_days < WINDOW_DAYS]
    totals = dict.fromkeys(COMPONENTS, 0)
    reasons = []
    for rule in policy.rules:
        is_attribute = rule.subject in ATTRIBUTES
        if not (is_attribute or recent):
            continue
        points, text = _for_attribute(rule, attributes) if is_attribute else _for_signals(rule, recent, policy)
        if points:
            totals[rule.component] += points
            reasons.append({"component": rule.component, "points": points, "text": text})
    breakdown = {component: max(0, min(total, 100)) for component, total in totals.items()}
    score = (sum(breakdown[component] * policy.weights[component] for component in COMPONENTS) + 50) // 100
    return Score(score, policy.tier_of(score), breakdown, reasons)


def _for_attribute(rule: Rule, attributes: Attributes) -> tuple[int, str]:
    how = rule.match(attributes.get(rule.subject))
    return (0, "") if how is None else (rule.points, f"{ATTRIBUTES[rule.subject]} {how or 'is known'}")


def _for_signals(rule: Rule, signals: Sequence[Signal], policy: Policy) -> tuple[int, str]:
    matches = [
        (signal.age_days, how)
        for signal in signals
        if signal.name == rule.subject and (how := rule.match(signal.text)) is not None
    ]
    if not matches:
        return 0, ""
    matches.sort()
    # The newest occurrences fill the limit, and then fade: a pile of old ones cannot hold a score up.
    room, earned = rule.limit or abs(rule.points), 0.0
    for age_days, _ in matches:
        share = min(abs(rule.points), room)
        room -= share
        earned += share * (0.5 ** (age_days / policy.half_life_days) if rule.component == "behavioral" else 1)
    how = matches[0][1]
    text = SIGNALS[rule.subject] + (f" that {how}" if how else "") + (f", {len(matches)} times" if matches[1:] else "")
    if round(earned) < (rule.limit or abs(rule.points)) - room:
        text += ", faded"
    return round(earned) * (1 if rule.points > 0 else -1), text
