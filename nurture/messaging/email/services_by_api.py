"""The email services that django-anymail speaks to. This table is all that differs between them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, add_provider, token_field
from nukipa.core.web.forms import WebAddressField
from nukipa.core.wording import label
from nurture.messaging.email.settings_forms import SenderForm
from nurture.messaging.models import Channel, Message
from nurture.messaging.transports import Transport, transports


@dataclass(frozen=True)
class Service:
    label: str
    # Under anymail's own names for them.
    secrets: tuple[str, ...] = ("api_key",)
    settings: tuple[str, ...] = ()
    tracking_view: str | None = None
    # The secret that signs its webhooks. Without one, their address carries a password.
    signed_with: str | None = None
    keeps_message_id: bool = False


SERVICES = {
    "amazon_ses": Service(
        "Amazon SES",
        ("aws_access_key_id", "aws_secret_access_key"),
        ("region_name", "configuration_set_name"),
        "AmazonSES",
    ),
    "brevo": Service("Brevo", tracking_view="Brevo"),
    "mailersend": Service("MailerSend", ("api_token",), (), "MailerSend", "signing_secret"),
    "mailgun": Service("Mailgun", ("api_key",), ("sender_domain", "api_url"), "Mailgun", "webhook_signing_key", True),
    "mailjet": Service("Mailjet", ("api_key", "secret_key"), tracking_view="Mailjet"),
    "mailtrap": Service("Mailtrap", ("api_token",), (), "Mailtrap", "signing_secret"),
    "mandrill": Service("Mandrill", ("api_key",), (), "Mandrill", "webhook_key"),
    "postal": Service("Postal", ("api_key",), ("api_url",), "Postal", "webhook_key"),
    "postmark": Service("Postmark", ("server_token",), ("message_stream",), "Postmark"),
    "resend": Service("Resend", tracking_view="Resend"),
    "scaleway": Service("Scaleway", ("secret_key",), ("project_id", "region")),
    "sendgrid": Service("SendGrid", tracking_view="SendGrid"),
    "sparkpost": Service("SparkPost", ("api_key",), ("api_url",), "SparkPost"),
    "unisender_go": Service("Unisender Go", ("api_key",), ("api_url",), "UnisenderGo", "api_key"),
}
REQUIRED_SETTINGS = {
    ("amazon_ses", "region_name"),
    ("postal", "api_url"),
    ("scaleway", "project_id"),
    ("unisender_go", "api_url"),
}


def _forms(name: str, service: Service) -> tuple[type[forms.Form], type[forms.Form]]:
    secrets: dict[str, Any] = {key: token_field(label(key)) for key in service.secrets}
    if service.signed_with and service.signed_with not in secrets:
        hint = "Verifies its webhooks. It may show this only after you give it the webhook address."
        secrets[service.signed_with] = token_field(label(service.signed_with), required=False, help_text=hint)
    settings: dict[str, Any] = {}
    for key in service.settings:
        field = WebAddressField if key == "api_url" else partial(forms.RegexField, r"\A[\w.-]+\Z", strip=True)
        settings[key] = field(label=label(key), required=(name, key) in REQUIRED_SETTINGS)
    return type("Credentials", (forms.Form,), secrets), type("Config", (SenderForm,), settings)


# anymail and its clients are large, so they load on first use.
def _send(connection: Connection, message: Message) -> str:
    from nurture.messaging.email import anymail_sending

    return anymail_sending.send(SERVICES[connection.provider], connection, message)


def _webhook(request: HttpRequest, connection: Connection) -> HttpResponse:
    from nurture.messaging.email import anymail_webhooks

    return anymail_webhooks.receive(SERVICES[connection.provider], request, connection)


def _uses_password(connection: Connection) -> bool:
    return SERVICES[connection.provider].signed_with is None


def register() -> None:
    for name, service in SERVICES.items():
        purpose = "Sends email" + (
            ", and reports deliveries, bounces and complaints." if service.tracking_view else "."
        )
        add_provider(
            Provider(
                name,
                service.label,
                purpose,
                *_forms(name, service),
                test=None,
                destination=("api_url",),
                group="Email services",
                webhook=_webhook if service.tracking_view else None,
                uses_password=_uses_password,
            )
        )
        transports[name] = Transport(Channel.EMAIL, _send, lambda connection, contact: connection.config["from_email"])
