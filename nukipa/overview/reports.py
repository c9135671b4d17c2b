"""Each figure carries the address of the list that holds exactly what it counts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.db.models import Count, F, Q, QuerySet

from crm.contacts import search
from crm.contacts.models import Stage, Tier
from crm.deals import pipeline
from crm.deals.models import Deal
from crm.routing.responses import WAITS
from nukipa.overview import tallies, waits
from nurture.sequences.in_lists import OUTCOMES, enrolled_within
from nurture.sequences.models import Enrollment, Sequence

SCOPE = ("created_from", "created_to", "owner")
LONGEST_CHART = 10
ALSO_ARCHIVED = {"archived": ["any"]}
COUNTED = {"all": Q(), **OUTCOMES}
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


class Report:
    def __init__(self, scope: search.Filters) -> None:
        self._scope = {name: scope[name] for name in SCOPE if name in scope}
        self._leads = search.find_contacts(self._scope | NO_SPAM)

    def figures(self) -> dict[str, Any]:
        counts = tallies.counts_within(self._scope)
        tiers = dict([*reversed(Tier.choices), (search.NONE, "Not scored")])
        by_tier = self._by(counts["tier"], "judged_tier", tiers.__getitem__)
        return {
            "funnel": self._funnel(counts["stage"].leads),
            "sources": self._by(counts["source"], "source", _or("Unknown")),
            "campaigns": self._by(counts["campaign"], "utm_campaign", _or("No campaign")),
            "tiers": sorted(by_tier, key=lambda bar: list(tiers.values()).index(bar.label)),
            **self._first_responses(counts["wait"].leads),
            "sequences": self._sequences(),
            "pipeline": self._pipeline(),
        }

    def _link(self, **filters: Any) -> str:
        return f"/leads/?{urlencode(self._scope | NO_SPAM | ALSO_ARCHIVED | filters, doseq=True)}"

    def _funnel(self, by_stage: Counter[str]) -> list[Bar]:
        steps = [Stage.LEAD, Stage.MQL, Stage.SQL, Stage.CUSTOMER]
        reached = [Stage.values, *([stage.value for stage in steps[start:]] for start in (1, 2, 3))]
        counts = [sum(by_stage[stage] for stage in stages) for stages in reached]
        return [
            Bar(str(step.label), count, self._link() if step == Stage.LEAD else self._link(stage=stages), onward)
            for step, stages, count, onward in zip(steps, reached, counts, [*counts[1:], None], strict=True)
        ]

    def _by(self, counts: tallies.Counts, parameter: str, name: Callable[[str], str]) -> list[Bar]:
        ranked = sorted(counts.leads.items(), key=lambda item: (-item[1], item[0]))[:LONGEST_CHART]
        return [Bar(name(key), count, self._link(**{parameter: key}), counts.customers[key]) for key, count in ranked]

    def _first_responses(self, classes: Counter[str]) -> dict[str, Any]:
        found = waits.by_bar(classes)
        return {
            "first_response": [Bar(text, found[name], self._link(answered=name)) for name, (text, _) in WAITS.items()],
            "median_response_seconds": waits.median_seconds(classes, self._leads),
        }

    def _sequences(self) -> list[Bar]:
        """By when the lead was enrolled, since a sequence is often for leads who came long before."""
        scope = {name.replace("created", "enrolled"): given for name, given in self._scope.items()}
        enrollments = Enrollment.objects.filter(enrolled_within(scope))
        if "owner" in scope:
            owned = enrollments.alias(owner_user_id=F("contact__owner_user_id"))
            outcomes = _counted_together(owned.filter(search.condition_on("owner", scope["owner"])))
        else:
            outcomes = _counted_apart(enrollments)
        leads, names = outcomes["all"], dict(Sequence.objects.values_list("pk", "name"))
        bars = []
        for pk in sorted(leads, key=lambda pk: (-leads[pk], pk))[:LONGEST_CHART]:
            link = f"/leads/?{urlencode(scope | ALSO_ARCHIVED | {'sequence': pk}, doseq=True)}"
            more = {name: {"count": outcomes[name][pk], "link": f"{link}&sequence_outcome={name}"} for name in OUTCOMES}
            bars.append(Bar(names[pk], leads[pk], link, outcomes["replied"][pk], more))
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


def _counted_apart(enrollments: QuerySet[Enrollment]) -> dict[str, Counter[UUID]]:
    """Leads by outcome and sequence. Each outcome is read from its own few rows."""
    leads = enrollments.values_list("sequence_id").annotate(Count("contact_id", distinct=True))
    return {name: Counter(dict(leads.filter(condition))) for name, condition in COUNTED.items()}


def _counted_together(enrollments: QuerySet[Enrollment]) -> dict[str, Counter[UUID]]:
    """The same in one pass, for where each enrolment's lead must be looked up anyway."""
    counts = {f"{name}_leads": Count("contact_id", distinct=True, filter=each) for name, each in COUNTED.items()}
    rows: list[Any] = list(enrollments.values("sequence_id").annotate(**counts))
    return {name: Counter({row["sequence_id"]: row[f"{name}_leads"] for row in rows}) for name in COUNTED}
