"""The monthly budget. A call's price is set aside before it is made, so workers cannot overspend together."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from classify.enrichment import alerts
from classify.enrichment.adapters.base import Adapter
from classify.enrichment.cache import Question
from classify.enrichment.models import BudgetMonth, Outcome, Subject, Usage
from classify.enrichment.policy import current_policy
from crm.consents.suppressions import address_hash
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import prepared, prepared_update
from nukipa.core.tenancy.bulk import save_row, update_rows
from nukipa.core.tenancy.scope import lock_name
from nukipa.core.workspaces.models import Workspace, current_workspace

ABANDONED_AFTER = timedelta(minutes=3)
PAUSED = "Enrichment is paused: this month's budget is used up."


_month = prepared(lambda month: BudgetMonth.objects.filter(month=month))
_under_way = prepared(lambda question: Usage.objects.filter(outcome=Outcome.PENDING, question=question)[:1])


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
    month = _month.first(this_month()) or BudgetMonth.objects.create(month=this_month())
    price, asked = adapter.cost_per_lookup, address_hash(f"{question.subject} {question.key}")
    if _under_way(asked):
        raise Busy
    if price and current_policy().pause_at_budget:
        left = limit() - month.spent
        if price > left:
            raise OverBudget
        if price > left - month.reserved:
            raise Busy
    month.reserved += price
    update_rows([month], ["reserved"])
    usage = Usage(
        month=month.month,
        provider=adapter.name,
        subject=question.subject,
        dollars=price,
        contact_id=contact_id,
        domain=question.key if question.subject == Subject.COMPANY else "",
        question=asked,
    )
    save_row(usage)
    return usage


@prepared_update
def _close(usage_id: UUID, outcome: str, credits: int, dollars: Decimal) -> tuple[QuerySet[Usage], dict[str, Any]]:
    still_open = Usage.objects.filter(pk=usage_id, outcome=Outcome.PENDING)
    return still_open, {"outcome": outcome, "credits": credits, "dollars": dollars, "question": None}


@transaction.atomic(savepoint=False)
def settle(usage: Usage, outcome: Outcome, credits: int) -> None:
    hold()
    charged = usage.dollars * credits
    if _close(usage.pk, outcome.value, credits, charged):
        month = _month.get(usage.month)
        month.reserved, month.spent = month.reserved - usage.dollars, month.spent + charged
        update_rows([month], ["reserved", "spent"])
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
