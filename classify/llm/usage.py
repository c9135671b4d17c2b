"""Counts the tokens of every model call, and holds them to the workspace's monthly cap."""

from datetime import date
from typing import Any

from django.db.models import F, Sum
from django.utils import timezone

from classify.llm.models import TokenUsage
from nukipa.core.jobs.run import JobFailed
from nukipa.core.workspaces.models import current_workspace


def _this_month() -> date:
    return timezone.now().astimezone(current_workspace().zone).date().replace(day=1)


def used_this_month() -> int:
    rows = TokenUsage.objects.filter(month=_this_month())
    return rows.aggregate(total=Sum(F("input_tokens") + F("output_tokens")))["total"] or 0


def require_room() -> None:
    """Calls that are under way still finish, so the cap can be passed by those few."""
    if (cap := current_workspace().ai_monthly_token_cap) and used_this_month() >= cap:
        raise JobFailed(
            f"This month's cap of {cap:,} AI tokens is used up. An admin can raise it under Settings, AI use."
        )


def count(purpose: str, input_tokens: int | None, output_tokens: int | None) -> None:
    row: dict[str, Any] = {"month": _this_month(), "purpose": purpose}
    TokenUsage.objects.bulk_create([TokenUsage(**row)], ignore_conflicts=True)
    TokenUsage.objects.filter(**row).update(
        calls=F("calls") + 1,
        input_tokens=F("input_tokens") + (input_tokens or 0),
        output_tokens=F("output_tokens") + (output_tokens or 0),
    )


def summary() -> dict[str, Any]:
    rows = TokenUsage.objects.order_by("-month", "purpose")
    months = list(rows.values("month", "purpose", "calls", "input_tokens", "output_tokens")[:36])
    return {"cap": current_workspace().ai_monthly_token_cap, "this_month": used_this_month(), "months": months}
