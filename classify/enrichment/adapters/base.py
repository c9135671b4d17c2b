"""The one interface to a data provider."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, ClassVar

import httpx2

from classify.enrichment.models import Outcome, Subject
from nukipa.core import ratelimit
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError
from nukipa.core.outbound.http import http_client, never_left, provider_url, retry_after_seconds

Data = dict[str, Any]
PROBLEMS = {
    Outcome.NOT_READY: "{} is still working on it.",
    Outcome.THROTTLED: "{} asks us to slow down.",
    Outcome.QUOTA_SPENT: "The credits at {} are used up.",
    Outcome.BAD_KEY: "{} does not accept the API key for this.",
    Outcome.REJECTED: "{} rejected the request.",
    Outcome.FAULT: "{} could not be reached, or is out of order.",
    Outcome.LOST: "{} gave no answer that could be read.",
}


@dataclass(frozen=True)
class Result:
    outcome: Outcome
    source: str
    data: Data = field(default_factory=dict)
    credits: int = 0
    # In our own words: a provider's may repeat the key or the address.
    error: str = ""
    # Seconds until the provider should be asked again.
    wait: float = 0

    @property
    def success(self) -> bool:
        return self.outcome == Outcome.HIT


class Adapter(ABC):
    name: ClassVar[str]
    label: ClassVar[str]
    purpose: ClassVar[str]
    subjects: ClassVar[tuple[Subject, ...]]
    usual_cost: ClassVar[float]
    calls_a_minute: ClassVar[int]
    # The same status means different things at different providers.
    statuses: ClassVar[dict[int, Outcome]]
    usual_wait: ClassVar[float] = 60

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.key = connection.credentials.get("api_key", "")

    @property
    def cost_per_lookup(self) -> Decimal:
        typed = self.connection.config.get("cost_per_lookup")
        return Decimal(str(self.usual_cost if typed is None else typed)).quantize(Decimal("0.0001"))

    def enrich_contact(self, email: str) -> Result:
        return self.result(Outcome.REJECTED)

    def enrich_company(self, domain: str) -> Result:
        return self.result(Outcome.REJECTED)

    def verify_email(self, email: str) -> Result:
        return self.result(Outcome.REJECTED)

    def check_rate_limit(self, subject: Subject) -> float:
        """Counts one call, and returns the seconds to wait if it is one too many."""
        return ratelimit.seconds_to_wait(f"enrichment {self.connection.pk} {subject}", (self.calls_a_minute, 60))

    @abstractmethod
    def test(self) -> str:
        """Spends no credit. Says what it found, or raises ProviderError."""

    def look_up(self, subject: Subject, key: str) -> Result:
        if subject == Subject.EMAIL:
            return self.verify_email(key)
        return self.enrich_contact(key) if subject == Subject.CONTACT else self.enrich_company(key)

    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.key}"}

    def wait_after(self, response: httpx2.Response) -> float:
        """How long the headers ask us to stay away, which they may do after a success too."""
        return retry_after_seconds(response)

    def result(self, outcome: Outcome, wait: float = 0) -> Result:
        error = PROBLEMS.get(outcome, "").format(self.label)
        return Result(outcome, self.name, credits=int(outcome == Outcome.LOST), error=error, wait=wait)

    def found(self, data: Data) -> Result:
        return Result(Outcome.HIT, self.name, data, credits=1) if data else self.result(Outcome.MISS)

    def call(self, url: str, query: dict[str, str], read: Callable[[Data], Result], method: str = "GET") -> Result:
        if not self.key:
            return self.result(Outcome.BAD_KEY)
        try:
            with http_client(tenant_address=False, seconds=30, most_bytes=2_000_000) as client:
                response = client.request(method, provider_url(self.name, url), params=query, headers=self.headers())
        except httpx2.HTTPError as error:
            return self.result(Outcome.FAULT if never_left(error) else Outcome.LOST)
        status, wait = response.status_code, self.wait_after(response)
        if status != 200:
            outcome = self.statuses.get(status, Outcome.FAULT if status >= 500 else Outcome.REJECTED)
            return self.result(outcome, wait or (self.usual_wait if outcome == Outcome.THROTTLED else 0))
        try:
            body = response.json()
        except (ValueError, RecursionError):
            body = None
        result = read(body) if isinstance(body, dict) else self.result(Outcome.FAULT)
        return replace(result, wait=max(result.wait, wait))

    def probe(self, url: str, query: dict[str, str], also_fine: tuple[Outcome, ...] = ()) -> Data:
        result = self.call(url, query, lambda body: Result(Outcome.HIT, self.name, body))
        if not (result.success or result.outcome in also_fine):
            raise ProviderError(result.error or f"{self.label} does not know this route.")
        return result.data
