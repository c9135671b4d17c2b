"""The registry of providers. Two forms describe each, for the settings page and for the API alike."""

from collections.abc import Callable
from dataclasses import dataclass

from django import forms
from django.http import HttpRequest, HttpResponse

from nukipa.core.actors import Actor
from nukipa.core.approvals.models import Approval
from nukipa.core.connections.models import Connection
from nukipa.core.jobs.models import Job


class ProviderError(Exception):
    """The message is shown to people."""


@dataclass(frozen=True)
class Provider:
    name: str
    label: str
    purpose: str
    credentials: type[forms.Form]
    config: type[forms.Form]
    # Makes one harmless call and says what it found, or raises ProviderError.
    test: Callable[[Connection], str] | None
    # The settings that say where credentials are sent. Changing one needs the credentials again.
    destination: tuple[str, ...] = ()
    group: str = "Other"
    webhook: Callable[[HttpRequest, Connection], HttpResponse] | None = None
    uses_password: Callable[[Connection], bool] = lambda connection: False
    poll: Callable[[Connection], None] | None = None
    poll_seconds: int = 900
    # For a provider whose poll only queues a job, which notes the health itself. This one starts it on demand.
    request_sync: Callable[[Actor, Connection], Job | Approval] | None = None


providers: dict[str, Provider] = {}


def add_provider(provider: Provider) -> None:
    providers[provider.name] = provider


def secret_field(label: str, required: bool = True, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, required=required, max_length=4000, help_text=help_text, widget=widget)


def token_field(label: str, required: bool = True, help_text: str = "") -> forms.RegexField:
    """A secret that travels in an HTTP header."""
    return forms.RegexField(
        r"\A[!-~]+\Z",
        label=label,
        required=required,
        strip=True,
        max_length=4000,
        help_text=help_text,
        error_messages={"invalid": "Must be plain characters with no spaces."},
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
