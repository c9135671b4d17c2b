"""Each figure carries the address of the list that holds exactly what it counts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode

from django.db.models import Aggregate, Count, F, QuerySet
from django.db.models.functions import Coalesce

from crm.contacts import search
from crm.contacts.models import Contact, Stage, Tier
from crm.deals import pipeline
from crm.deals.models import Deal
from crm.routing.models import FirstResponse
from crm.routing.responses import WAITS
from nurture.sequences.in_lists import OUTCOMES, enrolled_within
from nurture.sequences.models import Enrollment

SCOPE = ("created_from", "created_to", "owner")
LONGEST_CHART = 10
ALSO_ARCHIVED = {"archived": ["any"]}
NO_SPAM = {"is_spam": ["false"]}


@dataclass
class Bar:
    label: str
    count: int
    link: str
    # The part of the count that went on: to the next stage, or to being a customer.
    converted: int | None = None
    more: dict[str, Any] = field(default_factory=dict)

    @property
    def percent(self) -> float | None:
        return round(100 * self.converted / self.count, 1) if self.count and self.converted is not None else None


class Median(Aggregate):
    template = "percentile_cont(0.5) WITHIN GROUP (ORDER BY %(expressions)s)"


class Report:
    def __init__(self, scope: search.Filters) -> None:
        self._scope = {name: scope[name] for name in SCOPE if name in scope}
        self._leads = search.find_contacts(self._scope | NO_SPAM)

    def figures(self) -> dict[str, Any]:
        # One pass over the leads serves all four charts of them.
        grouped = self._leads.annotate(tier=Coalesce("closing_tier", "score_tier"))
        groups: list[Any] = list(grouped.values("stage", "tier", "source", "utm_campaign").annotate(count=Count("*")))
        tiers = dict([*reversed(Tier.choices), (search.NONE, "Not scored")])
        by_tier = self._by(groups, "tier", "judged_tier", tiers.__getitem__)
        return {
            "funnel": self._funnel(groups),
            "sources": self._by(groups, "source", "source", _or("Unknown"))[:LONGEST_CHART],
            "campaigns": self._by(groups, "utm_campaign", "utm_campaign", _or("No campaign"))[:LONGEST_CHART],
            "tiers": sorted(by_tier, key=lambda bar: list(tiers.values()).index(bar.label)),
            **self._first_responses(),
            "sequences": self._sequences(),
            "pipeline": self._pipeline(),
        }

    def _link(self, **filters: Any) -> str:
        return f"/leads/?{urlencode(self._scope | NO_SPAM | ALSO_ARCHIVED | filters, doseq=True)}"

    def _funnel(self, groups: list[dict[str, Any]]) -> list[Bar]:
        steps = [Stage.LEAD, Stage.MQL, Stage.SQL, Stage.CUSTOMER]
        reached = [Stage.values, *([stage.value for stage in steps[start:]] for start in (1, 2, 3))]
        counts = [sum(group["count"] for group in groups if group["stage"] in stages) for stages in reached]
        return [
            Bar(str(step.label), count, self._link() if step == Stage.LEAD else self._link(stage=stages), onward)
            for step, stages, count, onward in zip(steps, reached, counts, [*counts[1:], None], strict=True)
        ]

    def _by(self, groups: list[dict[str, Any]], column: str, parameter: str, name: Callable[[str], str]) -> list[Bar]:
        leads, customers = Counter[str](), Counter[str]()
        for group in groups:
            leads[group[column] or search.NONE] += group["count"]
            customers[group[column] or search.NONE] += group["count"] * (group["stage"] == Stage.CUSTOMER)
        ranked = sorted(leads.items(), key=lambda item: (-item[1], item[0]))
        return [Bar(name(key), count, self._link(**{parameter: key}), customers[key]) for key, count in ranked]

    def _first_responses(self) -> dict[str, Any]:
        counts = {name: Count("id", filter=condition) for name, (_, condition) in WAITS.items()}
        waits = FirstResponse.objects.filter(contact__in=self._leads.values("pk"))
        found = waits.aggregate(**counts, median=Median(F("responded_at") - F("created_at")))
        median: timedelta | None = found["median"]
        return {
            "first_response": [Bar(text, found[name], self._link(answered=name)) for name, (text, _) in WAITS.items()],
            "median_response_seconds": None if median is None else round(median.total_seconds()),
        }

    def _sequences(self) -> list[Bar]:
        """By when the lead was enrolled, since a sequence is often for leads who came long before."""
        scope = {name.replace("created", "enrolled"): given for name, given in self._scope.items()}
        owned: QuerySet[Contact] = Contact.objects.filter(search.condition_on("owner", scope.get("owner", [])))
        enrollments = Enrollment.objects.filter(enrolled_within(scope))
        enrollments = enrollments.filter(contact__in=owned) if "owner" in scope else enrollments
        counts = {name: Count("contact_id", distinct=True, filter=condition) for name, condition in OUTCOMES.items()}
        rows: Any = enrollments.values("sequence_id", "sequence__name").annotate(
            leads=Count("contact_id", distinct=True), **counts
        )
        bars = []
        for row in rows.order_by("-leads", "sequence_id")[:LONGEST_CHART]:
            link = f"/leads/?{urlencode(scope | ALSO_ARCHIVED | {'sequence': row['sequence_id']}, doseq=True)}"
            more = {name: {"count": row[name], "link": f"{link}&sequence_outcome={name}"} for name in OUTCOMES}
            bars.append(Bar(row["sequence__name"], row["leads"], link, row["replied"], more))
        return bars

    def _pipeline(self) -> list[Bar]:
        deals = Deal.objects.filter(*(search.condition_on(name, given) for name, given in self._scope.items()))
        standings = pipeline.standings(deals)
        return [
            Bar(
                text,
                standings[key].count,
                f"/deals/?{urlencode(self._scope | {'stage': [key], 'archived': ['any']}, doseq=True)}",
                more={"totals": {currency: str(total) for currency, total in standings[key].totals.items()}},
            )
            for key, text in pipeline.stages().items()
        ]


def _or(blank: str) -> Callable[[str], str]:
    return lambda key: blank if key == search.NONE else key
