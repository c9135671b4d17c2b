import html

import httpx2
from django import forms

from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, ProviderError
from nukipa.core.outbound.http import http_client, never_left, provider_url, retry_after_seconds
from nukipa.core.web.forms import WebAddressField

LONGEST_TEXT = 3000


class Credentials(forms.Form):
    webhook_url = WebAddressField(
        label="Incoming webhook URL", widget=forms.PasswordInput({"autocomplete": "new-password"})
    )


class NotPosted(ProviderError):
    """`wait` is set where it certainly did not arrive, and may do later."""

    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait


def post(connection: Connection, text: str) -> None:
    typed = connection.credentials["webhook_url"]
    url = provider_url("slack", typed)
    # Unescaped, a lead's name could mention the whole channel.
    content = {"text": html.escape(text[:LONGEST_TEXT], quote=False)}
    content |= dict.fromkeys(("mrkdwn", "unfurl_links", "unfurl_media"), False)  # type: ignore[arg-type]
    try:
        with http_client(tenant_address=url == typed, most_bytes=10_000) as client:
            response = client.post(url, json=content)
    except (httpx2.HTTPError, httpx2.InvalidURL) as error:
        raise NotPosted("Slack could not be reached.", 0 if never_left(error) else None) from None
    if not response.is_success:
        may_pass = response.status_code == 429 or response.status_code >= 500
        reason = f"Slack answered {response.status_code}: {values.storable(response.text[:100])}"
        raise NotPosted(reason, retry_after_seconds(response) if may_pass else None)


def _test(connection: Connection) -> str:
    post(connection, "Nukipa is connected to this channel.")
    return "A test message is in the channel."


SLACK = Provider(
    name="slack",
    label="Slack",
    purpose="Posts to one channel the notifications of those who choose it under Your account.",
    credentials=Credentials,
    config=forms.Form,
    test=_test,
    group="Team",
)
