"""The workspace's own stages, and what stands in each."""

from collections import defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, QuerySet, Sum
from django.utils.text import slugify

from crm.deals.models import CLOSED, Deal, Pipeline
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.errors import Conflict
from nukipa.core.live.announcements import announce
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import forget, lock_name, once_per_scope
from nukipa.core.wording import label

DEFAULT_STAGES = ("new", "qualified", "proposal", "negotiation", *CLOSED)
MOST_STAGES = 20

_stored_stages = prepared(lambda: Pipeline.objects.values_list("stages", flat=True))


def stages() -> dict[str, str]:
    """Labels by key, in order."""

    def load() -> dict[str, str]:
        stored = _stored_stages.first()
        return {each["key"]: each["label"] for each in stored} if stored else {k: label(k) for k in DEFAULT_STAGES}

    return once_per_scope("deal stages", load)


def stage_list() -> list[dict[str, str]]:
    return [{"key": key, "label": text} for key, text in stages().items()]


def hold_stages() -> None:
    """No stage is removed until the transaction ends."""
    lock_name("deal stages", shared=True)
    forget("deal stages")


def _stage(given: dict[str, Any]) -> dict[str, str]:
    short = partial(values.line, longest=50)
    fields = values.clean_fields(given, {"key": short, "label": short})
    key = fields.get("key") or slugify(fields.get("label", ""), allow_unicode=True).replace("-", "_")[:50]
    if not key:
        raise ValidationError("Needs a name with a letter or a digit in it.")
    return {"key": key, "label": fields.get("label") or label(key)}


def _stages(given: Any) -> list[dict[str, str]]:
    rows = [{"label": each} if isinstance(each, str) else each for each in given] if isinstance(given, list) else given
    cleaned = values.clean_rows(rows, _stage, "Stage", MOST_STAGES)
    keys = [each["key"] for each in cleaned]
    if twice := next((key for key in keys if keys.count(key) > 1), None):
        raise ValidationError(f"The stage {twice} is there twice.")
    if not set(CLOSED) < set(keys):
        raise ValidationError("Must have the stages won and lost, and at least one more.")
    return sorted(cleaned, key=lambda each: each["key"] in CLOSED)


@transaction.atomic
def set_stages(actor: Actor, given: Any) -> None:
    actor.require(Role.ADMIN)
    cleaned = values.clean_field("stages", given, _stages)
    lock_name("deal stages")
    forget("deal stages")
    if stranded := Deal.objects.exclude(stage__in=[each["key"] for each in cleaned]).first():
        raise Conflict(f"The stage “{stages()[stranded.stage]}” still has deals. Move them first.")
    Pipeline.objects.update_or_create(defaults={"stages": cleaned})
    forget("deal stages")
    audit(actor, "pipeline.changed", stages=[each["key"] for each in cleaned])
    announce("deals")


@dataclass
class Standing:
    count: int = 0
    totals: dict[str, Decimal] = field(default_factory=dict)


def standings(deals: QuerySet[Deal]) -> dict[str, Standing]:
    """By stage. Currencies are never added together."""
    found: dict[str, Standing] = defaultdict(Standing)
    grouped = deals.values_list("stage", "currency").annotate(count=Count("*"), total=Sum("amount"))
    for stage, currency, count, total in grouped.order_by("currency"):
        found[stage].count += count
        if total is not None:
            found[stage].totals[currency] = total
    return found
