"""What a month's calls cost, and how often they found something."""

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Count, Q, Sum

from classify.enrichment import budget, providers
from classify.enrichment.cache import KEPT
from classify.enrichment.models import BudgetMonth, Outcome, Usage
from classify.enrichment.policy import current_policy
from nukipa.core import values


def clean_month(value: Any) -> date:
    try:
        return date.fromisoformat(f"{values.line(value)}-01") if value else budget.this_month()
    except ValueError:
        raise ValidationError("Must be a month, such as 2030-12.") from None


def summary(month: date) -> dict[str, Any]:
    totals, limit = BudgetMonth.objects.filter(month=month).first() or BudgetMonth(), budget.limit()
    rows = (
        Usage.objects.filter(month=month)
        .exclude(outcome=Outcome.PENDING)
        .values("provider")
        .annotate(
            calls=Count("id"),
            hits=Count("id", filter=Q(outcome=Outcome.HIT)),
            answered=Count("id", filter=Q(outcome__in=KEPT)),
            credits_used=Sum("credits"),
            spent_usd=Sum("dollars"),
        )
        .order_by("provider")
    )
    cheapest = min(filter(None, (each.cost_per_lookup for each in providers.connected().values())), default=0)
    is_used_up = totals.spent >= limit or totals.spent + cheapest > limit
    return {
        "month": f"{month:%Y-%m}",
        "budget_usd": limit,
        "spent_usd": totals.spent,
        "reserved_usd": totals.reserved,
        "is_paused": is_used_up and month == budget.this_month() and current_policy().pause_at_budget,
        "providers": [{**row, "hit_rate": row["hits"] / row["answered"] if row["answered"] else None} for row in rows],
    }
