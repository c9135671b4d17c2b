"""First-response times, from the classes that the tallies count them in."""

from collections import Counter
from datetime import timedelta

from django.db.models import Aggregate, F, QuerySet

from crm.contacts.models import Contact
from crm.routing.models import FirstResponse

NOT_YET = "never"
MOST_FOR_AN_EXACT_MEDIAN = 2000
LONGEST_SECONDS = {"5m": 300, "1h": 3600, "1d": 86400, "later": float("inf")}


class Median(Aggregate):
    template = "percentile_cont(0.5) WITHIN GROUP (ORDER BY %(expressions)s)"


def _answered(classes: Counter[str]) -> list[tuple[float, float, int]]:
    """A class is named by its limits in seconds, the upper of which belongs to it."""
    limits = ((name.split(), count) for name, count in classes.items() if name != NOT_YET)
    return sorted((float(low), float(high), count) for (low, high), count in limits)


def by_bar(classes: Counter[str]) -> Counter[str]:
    bars = Counter({NOT_YET: classes[NOT_YET]})
    for _, high, count in _answered(classes):
        bars[next(name for name, longest in LONGEST_SECONDS.items() if high <= longest)] += count
    return bars


def median_seconds(classes: Counter[str], leads: QuerySet[Contact]) -> int | None:
    answered = _answered(classes)
    total = sum(count for *_, count in answered)
    if total <= MOST_FOR_AN_EXACT_MEDIAN:
        waits = FirstResponse.objects.filter(contact__in=leads.values("pk"), responded_at__isnull=False)
        median: timedelta | None = waits.aggregate(of=Median(F("responded_at") - F("created_at")))["of"]
        return None if median is None else round(median.total_seconds())
    to_pass = total / 2
    for low, high, count in answered:
        if to_pass <= count:
            return round(low + (high - low) * to_pass / count)
        to_pass -= count
    raise AssertionError("Half of them lie within all of them.")
