"""One signed request, and what came of it."""

import logging
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import httpx2
import orjson
from django.utils import timezone

from nukipa.core.crypto import decrypt
from nukipa.core.outbound.addresses import PrivateAddress
from nukipa.core.outbound.http import causes_of, http_client, never_left, retry_after_seconds
from nukipa.core.webhooks.models import Delivery, Endpoint
from nukipa.core.webhooks.signing import signed_headers

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 15


@dataclass
class Outcome:
    """Holds nothing that the receiver wrote, which could be about anyone."""

    at: str = field(default_factory=lambda: timezone.now().isoformat())
    status_code: int | None = None
    error: str = ""
    milliseconds: int = 0
    retry_after: float = 0
    may_have_arrived: bool = True

    def logged(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("at", "status_code", "error", "milliseconds")}


def new_client() -> httpx2.Client:
    return http_client(tenant_address=True, seconds=TIMEOUT_SECONDS, most_bytes=65_536)


def post(client: httpx2.Client, endpoint: Endpoint, delivery: Delivery) -> Outcome:
    outcome, start = Outcome(), time.monotonic()
    try:
        body = orjson.dumps(delivery.payload)
        headers = signed_headers(_secrets(endpoint), delivery.message_id, int(timezone.now().timestamp()), body)
        headers |= {"Content-Type": "application/json", "User-Agent": "Nukipa-Webhooks"}
        with client.stream("POST", endpoint.url, content=body, headers=headers) as response:
            outcome.status_code = response.status_code
            if not response.is_success:
                remark = " Redirects are not followed." if response.is_redirect else ""
                outcome.error = f"The receiver answered {response.status_code}.{remark}"
                outcome.retry_after = retry_after_seconds(response)
            with suppress(httpx2.HTTPError):  # Read only so that the connection can be used again.
                response.read()
    except httpx2.HTTPError as error:
        outcome.error, outcome.may_have_arrived = _explain(error), not never_left(error)
    except Exception as error:
        logger.exception("Webhook delivery %s broke", delivery.pk)
        outcome.error = f"An unexpected error ({type(error).__name__}). The server's log has the details."
    outcome.milliseconds = round((time.monotonic() - start) * 1000)
    return outcome


def _secrets(endpoint: Endpoint) -> list[str]:
    overlaps = endpoint.former_secret_until and endpoint.former_secret_until > timezone.now()
    return [decrypt(endpoint.sealed_secret), *([decrypt(endpoint.sealed_former_secret)] if overlaps else [])]


def _explain(error: httpx2.HTTPError) -> str:
    if refusal := next((cause for cause in causes_of(error) if isinstance(cause, PrivateAddress)), None):
        return str(refusal)
    if isinstance(error, httpx2.TimeoutException):
        return "The receiver did not answer in time."
    if isinstance(error, httpx2.ConnectError):
        return f"The receiver could not be reached: {str(error)[:200]}"
    return "The receiver hung up, or did not answer in HTTP."
