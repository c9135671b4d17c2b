"""What the engine asks of a CRM, and the HTTP that all of them share."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, ClassVar, Self

import httpx2

from crm.sync import oauth
from crm.sync.fields import Values
from crm.sync.models import SYSTEMS
from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError
from nukipa.core.outbound.http import http_client, provider_url, retry_after_seconds

LONGEST_SLEEP_SECONDS = 2
QUOTA_WAIT_SECONDS = 3600


class Rejected(ProviderError):
    """The same request would be refused again."""


class NotFound(Rejected):
    pass


@dataclass
class Remote:
    id: str
    changed_at: datetime
    # By our names, in their spelling.
    values: Values = field(default_factory=dict)
    is_deleted: bool = False
    # The record that has taken its place, after a merge or a conversion.
    moved_to: str | None = None


def moment(text: str) -> datetime:
    parsed = datetime.fromisoformat(text)
    return parsed if parsed.tzinfo else parsed.replace(tzinfo=UTC)


def in_seconds(since: datetime) -> str:
    return f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


class Vendor(ABC):
    host: ClassVar[str]
    grant: ClassVar[oauth.Grant]
    default_map: ClassVar[dict[str, str]]
    # Each is read with a cursor of its own.
    streams: ClassVar[tuple[str, ...]] = ("contacts",)
    # Fields that can only be written as one.
    together: ClassVar[tuple[str, ...]] = ()

    def __init__(self, connection: Connection) -> None:
        self.connection, self.label = connection, SYSTEMS[connection.provider]
        self.credentials = connection.credentials
        chosen = self.default_map | connection.config.get("field_map", {})
        self.map: dict[str, str] = {ours: theirs for ours, theirs in chosen.items() if theirs}
        self._clients: dict[bool, httpx2.Client] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for client in self._clients.values():
            client.close()

    @abstractmethod
    def check(self) -> None:
        """Makes one harmless call."""

    @abstractmethod
    def changes(self, stream: str, since: datetime) -> Iterator[list[Remote]]:
        """Pages of the records that changed at or after `since`, oldest first."""

    @abstractmethod
    def fetch(self, remote_id: str) -> Remote | None: ...

    @abstractmethod
    def find(self, email: str) -> Remote | None: ...

    @abstractmethod
    def create(self, given: Values) -> Remote: ...

    @abstractmethod
    def update(self, remote: Remote, given: Values) -> Remote: ...

    @abstractmethod
    def reason(self, body: Any) -> str:
        """What an error's body says."""

    def can_write(self, remote_id: str | None, name: str, value: Any) -> bool:
        return True

    def spellings(self, remote_id: str) -> list[str]:
        """The forms in which `external_ids` may hold this id."""
        return [remote_id]

    def wait_after(self, response: httpx2.Response) -> float | None:
        """The seconds to wait, if this answer is a limit."""
        return (retry_after_seconds(response) or 10) if response.status_code == 429 else None

    def is_about_the_record(self, response: httpx2.Response) -> bool:
        return response.status_code in (400, 409, 422)

    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.credentials['access_token']}"}

    def call(self, method: str, path: str, body: Any = None, **query: Any) -> Any:
        response = self._send(method, path, body, query)
        if response.status_code == 401 and self.credentials.get("refresh_token"):
            self._refresh()
            response = self._send(method, path, body, query)
        for _ in range(3):
            if (wait := self.wait_after(response)) is None or wait > LONGEST_SLEEP_SECONDS:
                break
            time.sleep(wait)
            response = self._send(method, path, body, query)
        if not response.is_success:
            raise self._failure(response)
        try:
            return response.json() if response.status_code != 204 else None
        except ValueError:
            raise oauth.Unavailable(f"{self.label}'s answer was not JSON.") from None

    def _refresh(self) -> None:
        self.credentials = oauth.refresh(self.connection, self.grant, self.credentials.get("access_token"))

    def _send(self, method: str, path: str, body: Any, query: dict[str, Any]) -> httpx2.Response:
        if not self.credentials.get("access_token"):
            self._refresh()
        typed = self.connection.config.get("instance_url")
        wanted = (typed or self.host) + path
        url = provider_url(self.connection.provider, wanted)
        if not typed and url == wanted and self.grant.needs_instance:
            raise ProviderError(f"Enter your {self.label} address, or sign in with OAuth.")
        is_guarded = bool(typed) and url == wanted
        if is_guarded not in self._clients:
            self._clients[is_guarded] = http_client(tenant_address=is_guarded, seconds=30)
        try:
            return self._clients[is_guarded].request(
                method, url, json=body, params=query or None, headers=self.headers()
            )
        except (httpx2.HTTPError, httpx2.InvalidURL) as error:
            raise oauth.Unavailable(f"{self.label} could not be reached: {error}") from None

    def _failure(self, response: httpx2.Response) -> ProviderError:
        status = response.status_code
        try:
            reason = values.storable(self.reason(response.json()))[:500]
        except (ValueError, LookupError, TypeError, AttributeError):
            reason = response.reason_phrase
        said = f"{self.label} answered {status}: {reason}"
        if (wait := self.wait_after(response)) is not None:
            limit = "daily allowance of calls is used up" if wait >= QUOTA_WAIT_SECONDS else "rate limit was reached"
            return oauth.Unavailable(f"{self.label}'s {limit}.", wait)
        if status >= 500 or status in (408, 423):
            return oauth.Unavailable(said, retry_after_seconds(response))
        if status in (404, 410):
            return NotFound(said)
        return Rejected(said) if self.is_about_the_record(response) else ProviderError(said)
