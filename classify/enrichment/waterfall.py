"""Answers one question: from the cache, or else from the first provider that knows."""

from dataclasses import dataclass, field

from django.db import transaction

from classify.enrichment import budget, cache, providers
from classify.enrichment.adapters.base import Adapter, Result
from classify.enrichment.cache import Known, Question
from classify.enrichment.eligibility import Dropped, lock_unchanged
from classify.enrichment.models import Answer, Outcome
from classify.enrichment.policy import current_policy
from crm.contacts.models import Contact

MAY_PASS = (Outcome.THROTTLED, Outcome.NOT_READY, Outcome.FAULT)


@dataclass
class Finding:
    answer: Answer | None = None
    # Why providers that might know did not say. Empty once one has.
    setbacks: list[Result] = field(default_factory=list)
    is_over_budget: bool = False


def find(question: Question, contact: Contact) -> Finding:
    finding, adapters, known = Finding(), providers.connected(), Known(question)
    for name in current_policy().order(question.subject):
        if known.is_enough or known.is_barred:
            break
        if name not in adapters or name in known.missed:
            continue
        try:
            result = providers.reason_to_hold_off(adapters[name], question.subject)
            result = result or _ask(adapters[name], question, contact)
        except budget.OverBudget:
            finding.is_over_budget = True  # A cheaper provider may still fit.
            continue
        except budget.Busy:
            result = Result(Outcome.NOT_READY, name, error="Another lookup must end first.")
        known = Known(question)
        if result and result.outcome not in cache.KEPT:
            finding.setbacks.append(result)
            if result.outcome == Outcome.NOT_READY:  # Asking the next would pay for two answers.
                break
    if known.is_barred:
        return Finding()
    if known.is_enough:
        return Finding(known.hit)
    finding.answer = known.hit  # Part of it has lapsed, and the rest is better than nothing.
    return finding


def _ask(adapter: Adapter, question: Question, contact: Contact) -> Result | None:
    with transaction.atomic():
        lock_unchanged(contact)
        budget.hold()
        known = Known(question)
        if known.is_enough or adapter.name in known.missed:  # Another worker has just asked.
            return None
        usage = budget.reserve(adapter, question, contact.pk)
    result = adapter.look_up(question.subject, question.key)
    providers.heed(adapter, question.subject, result)
    try:
        with transaction.atomic():
            lock_unchanged(contact)
            budget.settle(usage, result.outcome, result.credits)
            cache.store(question, result, contact.pk)
    except Dropped:
        budget.settle(usage, result.outcome, result.credits)
        raise
    return result
