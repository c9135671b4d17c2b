"""The settings of each system, for the connection page and the API."""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError

from crm.contacts.services import OPT_OUTS
from crm.sync import fields, files, running, webhooks
from crm.sync.models import SYSTEMS, Strategy
from crm.sync.vendors import VENDORS
from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, token_field
from nukipa.core.web.forms import WebAddressField

GROUP = "Sync"


class Credentials(forms.Form):
    access_token = token_field("Access token", False, "Paste one, or enter your app's client and then sign in.")
    client_id = token_field("OAuth client id", False)
    client_secret = token_field("OAuth client secret", False)
    refresh_token = token_field("OAuth refresh token", False, "Signing in fills this.")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        has_app = self.data.get("client_id") and self.data.get("client_secret")
        self.fields["access_token"].required = self.is_bound and not has_app


def _their_name(value: Any) -> str:
    name = values.line(value)
    if name and not re.fullmatch(r"\w+(\.\w+)*", name, re.ASCII):  # It goes into queries.
        raise ValidationError("Must be the field's API name: letters, digits and underscores.")
    return name


class ByField(forms.JSONField):
    """Something for each of our fields. It has an editor of its own, so this form only carries it along."""

    def __init__(self, clean_entry: Callable[[Any], str]) -> None:
        super().__init__(required=False, widget=forms.HiddenInput)
        self._clean_entry = clean_entry

    def clean(self, value: Any) -> dict[str, str]:
        given = values.json_object(super().clean(value) or {})
        if unknown := [name for name in given if not fields.is_field(name)]:
            raise ValidationError(f"{unknown[0]} cannot be synced. Use {', '.join(fields.LABELS)} or custom.KEY.")
        try:
            return values.clean_fields(given, dict.fromkeys(given, self._clean_entry))
        except ValidationError as error:
            raise ValidationError(values.describe(error)) from None


class Config(forms.Form):
    provider = "hubspot"

    direction = forms.ChoiceField(
        choices=[("both", "Both ways"), ("inbound", "Only into Nukipa")], initial="both", required=False
    )
    conflict_strategy = forms.ChoiceField(
        label="When a field has changed on both sides",
        choices=Strategy.choices,
        initial=Strategy.MOST_RECENT.value,
        required=False,
    )
    field_map = ByField(_their_name)
    field_strategies = ByField(lambda value: values.choice(value, Strategy.values) if value else "")

    def clean_field_map(self) -> dict[str, str]:
        chosen = VENDORS[self.provider].default_map | self.cleaned_data["field_map"]
        if not chosen["email"]:
            raise ValidationError("The email must be synced, since records are matched by it.")
        if len({bool(chosen[name]) for name in VENDORS[self.provider].together}) > 1:
            raise ValidationError("The first and the last name are written as one, so sync both or neither.")
        used = [name.lower() for name in chosen.values() if name]
        if twice := [name for name in used if used.count(name) > 1]:
            raise ValidationError(f"Two fields lead to {twice[0]}.")
        return self.cleaned_data["field_map"]

    def clean_field_strategies(self) -> dict[str, str]:
        chosen = {name: strategy for name, strategy in self.cleaned_data["field_strategies"].items() if strategy}
        return {name: strategy for name, strategy in chosen.items() if name not in OPT_OUTS}


class InstanceField(WebAddressField):
    def clean(self, value: Any) -> str:
        address = urlsplit(super().clean(value))
        if address.scheme == "http" and not settings.ALLOW_PRIVATE_HOSTS:
            raise ValidationError("Must start with https://, since the token is sent there.")
        return f"{address.scheme}://{address.netloc}" if address.netloc else ""


class SalesforceConfig(Config):
    provider = "salesforce"

    instance_url = InstanceField(
        label="Salesforce address", required=False, help_text="Such as https://example.my.salesforce.com."
    )


class PipedriveConfig(Config):
    provider = "pipedrive"

    instance_url = InstanceField(label="Pipedrive address", required=False, help_text="Signing in fills this.")


class FileCredentials(forms.Form):
    url = WebAddressField(
        label="Address of the file",
        required=False,
        help_text="It is stored encrypted, since such an address is often its own password.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


def _check(connection: Connection) -> str:
    with VENDORS[connection.provider](connection) as vendor:
        vendor.check()
    return f"{connection} accepts the token, and its contacts can be read."


def _crm(name: str, config: type[Config], what: str, **more: Any) -> Provider:
    return Provider(
        name=name,
        label=SYSTEMS[name],
        purpose=f"Keeps your leads and {SYSTEMS[name]}'s {what} the same, both ways.",
        credentials=Credentials,
        config=config,
        test=_check,
        destination=("instance_url",),
        group=GROUP,
        poll=running.poll,
        request_sync=running.request_sync,
        **more,
    )


PROVIDERS = [
    _crm("hubspot", Config, "contacts", webhook=webhooks.from_hubspot),
    _crm("salesforce", SalesforceConfig, "leads and contacts"),
    _crm("pipedrive", PipedriveConfig, "people", webhook=webhooks.from_pipedrive, uses_password=lambda _: True),
    Provider(
        name="csv",
        label=SYSTEMS["csv"],
        purpose="Imports a file from an address whenever it has changed, and gives your leads out as a file.",
        credentials=FileCredentials,
        config=forms.Form,
        test=files.check,
        group=GROUP,
        poll=running.poll,
        request_sync=running.request_sync,
    ),
]
