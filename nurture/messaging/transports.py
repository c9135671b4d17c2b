"""What a provider must offer in order to send, and the ways in which handing over can end."""

from collections.abc import Callable
from dataclasses import dataclass

import httpx2
from django import forms

from crm.consents.models import Refusal
from crm.contacts.models import Contact
from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.services import all_connections
from nukipa.core.outbound.http import retry_after_seconds
from nurture.messaging.models import Message

USUAL_DAILY_CAP = 2000


class NotSent(Exception):
    """It certainly did not leave, and may work later. Any other exception leaves the outcome unknown."""

    def __init__(self, reason: str, after_seconds: float = 0, is_our_setup: bool = False) -> None:
        super().__init__(reason)
        self.after_seconds = after_seconds
        self.is_our_setup = is_our_setup


class Refused(Exception):
    """It did not leave and never will. With `closes`, the address itself is at fault."""

    def __init__(self, reason: str, closes: Refusal | None = None, external_id: str = "") -> None:
        super().__init__(reason)
        self.closes = closes
        self.external_id = external_id


@dataclass(frozen=True)
class Transport:
    channel: str
    # Hands the message over, and returns the provider's id for it.
    send: Callable[[Connection, Message], str]
    sender_for: Callable[[Connection, Contact], str]
    # Only then may a message whose outcome is unknown be handed over again.
    takes_idempotency_key: bool = False


transports: dict[str, Transport] = {}


def sending_connection(channel: str) -> Connection | None:
    """Of several for one channel, the newest."""
    able = [
        each for name, each in all_connections().items() if name in transports and transports[name].channel == channel
    ]
    return max(able, key=lambda connection: connection.pk, default=None)


def daily_cap_field() -> forms.IntegerField:
    return forms.IntegerField(
        initial=USUAL_DAILY_CAP,
        min_value=1,
        max_value=10**7,
        help_text="For each sender. The rest waits for the next day.",
    )


def raise_for_status(response: httpx2.Response) -> None:
    """For a provider's answer to a send. After most 5xx nobody can say whether the message went."""
    status = response.status_code
    if response.is_success:
        return
    reason = f"The provider answered {status}: {' '.join(values.storable(response.text).split())[:300]}"
    if status in (401, 402, 403, 404, 429, 503) or response.is_redirect:
        raise NotSent(reason, retry_after_seconds(response), is_our_setup=status not in (429, 503))
    raise Refused(reason) if response.is_client_error and status != 408 else ConnectionError(reason)
