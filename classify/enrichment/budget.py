"""The monthly budget. A call's price is set aside before it is made, so workers cannot overspend together."""

from datetime import date, timedelta
from decimal import Decimal
from uuid import UUID

from django.db import transaction
from django.utils import timezone

from classify.enrichment import alerts
from classify.enrichment.adapters.base import Adapter
from classify.enrichment.cache import Question
from classify.enrichment.models import BudgetMonth, Outcome, Subject, Usage
from classify.enrichment.policy import current_policy
from crm.consents.suppressions import address_hash
from nukipa.core.live.announcements import announce
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.workspaces.models import Workspace, current_workspace

ABANDONED_AFTER = timedelta(minutes=3)
PAUSED = "Enrichment is paused: this month's budget is used up."


class OverBudget(Exception):
    pass


class Busy(Exception):
    """Calls that are under way will decide whether this one is needed, or can be paid for."""


def this_month() -> date:
    return timezone.now().astimezone(current_workspace().zone).date().replace(day=1)


def limit() -> Decimal:
    """Not the scope's copy of the workspace: a long job must notice a lowered budget."""
    return Workspace.objects.values_list("enrichment_budget_usd", flat=True).get()


def hold() -> None:
    """Taken after a contact's lock, never before it."""
    lock_name("enrichment budget")


def reserve(adapter: Adapter, question: Question, contact_id: UUID) -> Usage:
    """For a caller who holds the budget."""
    month, _ = BudgetMonth.objects.get_or_create(month=this_month())
    price, asked = adapter.cost_per_lookup, address_hash(f"{question.subject} {question.key}")
    if Usage.objects.filter(outcome=Outcome.PENDING, question=asked).exists():
        raise Busy
    if price and current_policy().pause_at_budget:
        left = limit() - month.spent
        if price > left:
            raise OverBudget
        if price > left - month.reserved:
            raise Busy
    month.reserved += price
    month.save(update_fields=["reserved"])
    return Usage.objects.create(
        month=month.month,
        provider=adapter.name,
        subject=question.subject,
        dollars=price,
        contact_id=contact_id,
        domain=question.key if question.subject == Subject.COMPANY else "",
        question=asked,
    )


@transaction.atomic
def settle(usage: Usage, outcome: Outcome, credits: int) -> None:
    hold()
    charged, still_open = usage.dollars * credits, Usage.objects.filter(pk=usage.pk, outcome=Outcome.PENDING)
    if still_open.update(outcome=outcome, credits=credits, dollars=charged, question=None):
        month = BudgetMonth.objects.get(month=usage.month)
        month.reserved, month.spent = month.reserved - usage.dollars, month.spent + charged
        month.save(update_fields=["reserved", "spent"])
        if charged:
            most = limit()
            alerts.raise_once(month, [level for level in alerts.LEVELS if month.spent * 100 >= most * level], most)
        announce("enrichment")


@transaction.atomic
def note_pause() -> None:
    """What is left may be too little for a call, without the spend ever reaching 100%."""
    hold()
    alerts.raise_once(BudgetMonth.objects.get_or_create(month=this_month())[0], [100], limit())


def settle_abandoned() -> None:
    """The worker died during the call, which the provider may have charged for."""
    for usage in Usage.objects.filter(outcome=Outcome.PENDING, created_at__lt=timezone.now() - ABANDONED_AFTER):
        settle(usage, Outcome.LOST, credits=1)
