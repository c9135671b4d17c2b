"""Counts of leads for the reports, without reading the leads.

Triggers on contacts and first responses write each change in the transaction that makes it, so the tallies are
always exact. They only insert, so writers never wait for each other. A worker folds the changes into days and months.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import connection, transaction
from django.db.models import Count, Func, Q, Sum, TextField
from django.db.models.functions import Coalesce

from crm.contacts import search
from crm.contacts.models import Contact, Stage
from nukipa.core.tenancy.scope import lock_name
from nukipa.overview.models import LeadTally, Span

FOLD_AT_ONCE = 20_000
FOLD = """
WITH folded AS (
    DELETE FROM overview_leadtally
    WHERE id = ANY(ARRAY(SELECT id FROM overview_leadtally WHERE span = 'change' ORDER BY created_at LIMIT %s))
    RETURNING *
)
INSERT INTO overview_leadtally AS tally
    (id, created_at, workspace_id, span, starts, owner_user_id, measure, value, leads, customers)
SELECT gen_random_uuid(), now(), workspace_id, period.span, period.starts, owner_user_id, measure, value,
       sum(leads), sum(customers)
FROM folded,
     LATERAL (VALUES ('day', starts), ('month', date_trunc('month', starts::timestamp)::date)) AS period(span, starts)
GROUP BY 3, 4, 5, 6, 7, 8
ON CONFLICT (workspace_id, span, starts, owner_user_id, measure, value) WHERE NOT (span = 'change')
DO UPDATE SET leads = tally.leads + excluded.leads, customers = tally.customers + excluded.customers
RETURNING id, leads = 0 AND customers = 0
"""


@transaction.atomic
def fold_changes() -> bool:
    lock_name("lead tallies")
    with connection.cursor() as cursor:
        cursor.execute(FOLD, [FOLD_AT_ONCE])
        touched = cursor.fetchall()
    # So a campaign's name goes with its last lead.
    LeadTally.objects.filter(pk__any=[pk for pk, is_empty in touched if is_empty]).delete()
    # What trickles in can wait for the next sweep.
    return len(touched) > 0 and LeadTally.objects.filter(span=Span.CHANGE)[FOLD_AT_ONCE // 20 :].exists()


@dataclass
class Counts:
    """By value. One with no leads is left out."""

    leads: Counter[str] = field(default_factory=Counter)
    customers: Counter[str] = field(default_factory=Counter)


def counts_within(scope: search.Filters) -> dict[str, Counts]:
    """By measure: stage, tier, source, campaign and wait. Spam is never counted."""
    start, end = search.period_of(scope)
    owned = search.condition_on("owner", scope.get("owner", []))
    first_day = (start.astimezone(UTC) - timedelta(microseconds=1)).date() + timedelta(days=1)
    end_day = end.astimezone(UTC).date()
    if first_day < end_day:
        ends = Q(created_at__gte=start, created_at__lt=_midnight(first_day))
        ends |= Q(created_at__gte=_midnight(end_day), created_at__lt=end)
        rows = [*_tallied(owned & _covering(first_day, end_day)), *_counted(owned & ends)]
    else:
        rows = _counted(owned & Q(created_at__gte=start, created_at__lt=end))
    found: dict[str, Counts] = defaultdict(Counts)
    for measure, value, leads, customers in rows:
        if leads:
            found[measure].leads[value or search.NONE] += leads
            found[measure].customers[value or search.NONE] += customers
    return found


def _midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def _covering(first_day: date, end_day: date) -> Q:
    first_month = (first_day - timedelta(days=1)) + relativedelta(months=1, day=1)
    end_month = max(end_day.replace(day=1), first_month)
    spans = [
        (Span.CHANGE, first_day, end_day),
        (Span.DAY, first_day, min(first_month, end_day)),
        (Span.MONTH, first_month, end_month),
        (Span.DAY, end_month, end_day),
    ]
    return Q(*(Q(span=span, starts__gte=first, starts__lt=end) for span, first, end in spans), _connector=Q.OR)


def _tallied(chosen: Q) -> list[Any]:
    return list(
        LeadTally.objects.filter(chosen).values_list("measure", "value").annotate(Sum("leads"), Sum("customers"))
    )


def _counted(chosen: Q) -> list[Any]:
    """The same from the leads themselves, for the parts of a UTC day at a period's ends."""
    wait = Func(
        "first_responses__created_at", "first_responses__responded_at", function="wait_class", output_field=TextField()
    )
    measures = {
        "stage": "stage",
        "tier": Coalesce("closing_tier", "score_tier"),
        "source": "source",
        "campaign": "utm_campaign",
        "wait": wait,
    }
    leads: Any = Contact.objects.filter(chosen).exclude(is_spam=True)
    return [
        (measure, value, count, count * (group[0] == Stage.CUSTOMER))
        for *group, count in leads.values_list(*measures.values()).annotate(count=Count("*"))
        for measure, value in zip(measures, group, strict=True)
        if measure != "wait" or value
    ]
