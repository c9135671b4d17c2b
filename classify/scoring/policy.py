"""A workspace's weights, thresholds and rules."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from classify.scoring.models import ScoringPolicy
from classify.scoring.rules import COMPONENTS, Rule, clean_rule
from crm.contacts.models import Tier
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import lock_name

MOST_RULES = 200
UPPER_TIERS = (Tier.WARM.value, Tier.HOT.value, Tier.SALES_READY.value)


@dataclass(frozen=True)
class Policy:
    weights: dict[str, int]
    thresholds: dict[str, int]
    half_life_days: int
    rules: list[Rule]

    def tier_of(self, score: int) -> str:
        return next((tier for tier in reversed(UPPER_TIERS) if score >= self.thresholds[tier]), Tier.COLD.value)


_DECIDERS = (
    "ceo, cto, cfo, coo, cmo, cro, cio, ciso, chief, founder, cofounder, owner, president, partner, vp, svp, evp, "
    "head, director, geschäftsführer, geschäftsführerin, inhaber, directeur, directrice, directora"
)
_BUYING_WORDS = "demo, pricing, price, prices, quote, cost, budget, trial, buy, purchase, proposal, contract"
_PRICING_PAGES = "pricing, prices, plans, preise, tarifs, precios"

DEFAULT_POLICY = Policy(
    weights={"firmographic": 40, "behavioral": 35, "intent": 25},
    thresholds={"WARM": 50, "HOT": 70, "SALES_READY": 90},
    half_life_days=30,
    rules=[
        Rule("firmographic", "job_title", "contains", _DECIDERS, 45, None),
        Rule("firmographic", "job_title", "contains", "manager, lead, principal, leiter, leiterin", 20, None),
        Rule("firmographic", "job_title", "contains", "student, intern, trainee, assistant", -30, None),
        Rule("firmographic", "work_email", "present", "", 20, None),
        Rule("firmographic", "company_name", "present", "", 15, None),
        Rule("firmographic", "phone", "present", "", 10, None),
        Rule("firmographic", "company_size", "at_least", "10", 10, None),
        Rule("firmographic", "company_size", "at_least", "50", 10, None),
        Rule("behavioral", "form_submission", "present", "", 30, 60),
        Rule("behavioral", "page_view", "present", "", 6, 48),
        Rule("behavioral", "page_view", "contains", _PRICING_PAGES, 10, 40),
        Rule("behavioral", "signup", "present", "", 30, None),
        Rule("behavioral", "reply", "present", "", 25, 75),
        Rule("behavioral", "event", "present", "", 5, 30),
        Rule("intent", "form_submission", "present", "", 35, 50),
        Rule("intent", "form_submission", "contains", _BUYING_WORDS, 30, None),
        Rule("intent", "page_view", "contains", _PRICING_PAGES, 20, 60),
        Rule("intent", "signup", "present", "", 20, None),
        Rule("intent", "reply", "present", "", 30, 60),
        Rule("intent", "deal_progress", "present", "", 25, 75),
        Rule("intent", "event", "contains", "demo, meeting, trial, checkout", 30, 60),
    ],
)


_stored_settings = prepared(lambda: ScoringPolicy.objects.values_list("settings", flat=True))


def current_policy() -> Policy:
    stored = _stored_settings()
    return _from_settings(stored[0]) if stored else DEFAULT_POLICY


def _from_settings(settings: dict[str, Any]) -> Policy:
    return replace(Policy(**settings), rules=[Rule(**rule) for rule in settings["rules"]])


def _numbers(value: Any, stored: dict[str, int], names: tuple[str, ...]) -> dict[str, int]:
    given = values.json_object(value)
    if given.keys() - set(names):
        raise ValidationError(f"Takes only {', '.join(names)}.")
    return {name: values.integer((stored | given)[name], 0, 100) for name in names}


def _weights(value: Any, stored: dict[str, int]) -> dict[str, int]:
    weights = _numbers(value, stored, COMPONENTS)
    if sum(weights.values()) != 100:
        raise ValidationError(f"The weights must add up to 100, not {sum(weights.values())}.")
    return weights


def _thresholds(value: Any, stored: dict[str, int]) -> dict[str, int]:
    thresholds = _numbers(value, stored, UPPER_TIERS)
    if not 0 < thresholds["WARM"] < thresholds["HOT"] < thresholds["SALES_READY"]:
        raise ValidationError("The thresholds must rise: warm, then hot, then sales ready.")
    return thresholds


@transaction.atomic
def update_policy(actor: Actor, given: Mapping[str, Any]) -> Policy:
    """Stored scores follow as each lead is next scored, or all at once by a recalculation."""
    actor.require(Role.ADMIN)
    lock_name("scoring policy")
    stored = current_policy()
    cleaners: dict[str, values.Cleaner] = {
        "weights": partial(_weights, stored=stored.weights),
        "thresholds": partial(_thresholds, stored=stored.thresholds),
        "half_life_days": partial(values.integer, lowest=1, highest=365),
        "rules": partial(values.clean_rows, clean_row=clean_rule, noun="Rule", most=MOST_RULES),
    }
    before = asdict(stored)
    settings = before | values.clean_fields(given, cleaners)
    if settings != before:
        ScoringPolicy.objects.update_or_create(defaults={"settings": settings})
        audit(actor, "scoring.changed", changed=[name for name in settings if settings[name] != before[name]])
    return _from_settings(settings)


def restore_defaults(actor: Actor) -> Policy:
    return update_policy(actor, asdict(DEFAULT_POLICY))
