"""What the SMS providers share."""

from contextlib import suppress
from typing import Any

import httpx2
import phonenumbers
from django import forms
from django.core.exceptions import ValidationError

from crm.contacts import fields
from nukipa.core import values
from nukipa.core.outbound.http import http_client, never_left, provider_url
from nurture.messaging.transports import NotSent, daily_cap_field

TIMEOUT_SECONDS = 15


def their_number(value: Any) -> str | None:
    """Providers leave out the + at times. None for what is no one's phone, such as a short code."""
    text = values.storable(str(value or "")).strip()
    readings = []
    for spelling in (f"+{text.removeprefix('+')}", text):
        with suppress(ValidationError):
            readings.append(fields.phone(spelling))
    return max(filter(None, readings), key=_likelihood, default=None)


def _likelihood(number: str) -> tuple[bool, bool]:
    """With a + before it, New York's 646 555 0100 would pass for a number in New Zealand."""
    is_valid = phonenumbers.is_valid_number(phonenumbers.parse(number))
    return is_valid, number.startswith("+1")


class NumbersField(forms.Field):
    widget = forms.Textarea({"rows": 2})

    def prepare_value(self, value: Any) -> Any:
        return "\n".join(value) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[str]:
        typed = value.replace(",", "\n").splitlines() if isinstance(value, str) else value
        numbers = values.list_of(lambda each: their_number(each) or fields.phone(each))(typed)
        return [number for number in numbers if number]


class NumbersForm(forms.Form):
    numbers = NumbersField(help_text="Your registered sender numbers, one to a line.")
    daily_cap = daily_cap_field()


def call(provider: str, method: str, url: str, **options: Any) -> httpx2.Response:
    try:
        with http_client(tenant_address=False, seconds=TIMEOUT_SECONDS) as client:
            return client.request(method, provider_url(provider, url), **options)
    except httpx2.TransportError as error:
        if never_left(error):
            raise NotSent("The SMS provider could not be reached.", is_our_setup=True) from error
        raise


def json_of(response: httpx2.Response) -> dict[str, Any]:
    try:
        parsed = response.json()
    except ValueError:
        return {}
    return parsed if isinstance(parsed, dict) else {}


def media_links(found: Any) -> list[str]:
    listed = found if isinstance(found, list) else []
    return [values.storable(url)[:2000] for url in listed[:10] if isinstance(url, str) and url.startswith("http")]
