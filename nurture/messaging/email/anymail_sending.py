import warnings
from importlib import import_module
from typing import Any

import httpx2
import requests
from anymail import exceptions
from requests.adapters import BaseAdapter

from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.outbound.http import causes_of, http_client, never_left, provider_url
from nurture.messaging.email.composing import compose
from nurture.messaging.email.services_by_api import Service
from nurture.messaging.models import Message
from nurture.messaging.transports import NotSent, Refused, raise_for_status

TIMEOUT_SECONDS = 25
# It says that anymail's authors no longer test against SendGrid. docs/reference/providers.md passes that on.
warnings.filterwarnings("ignore", category=exceptions.AnymailNotSupportedWarning)


class OneWayOut(BaseAdapter):
    """Sends anymail's requests through our own client, with its limits and its guard on addresses."""

    def __init__(self, provider: str, tenant_address: bool) -> None:
        self._provider = provider
        self._tenant_address = tenant_address

    def send(self, request: Any, *args: Any, **kwargs: Any) -> requests.Response:
        url = provider_url(self._provider, request.url)
        with http_client(tenant_address=self._tenant_address and url == request.url, seconds=TIMEOUT_SECONDS) as client:
            answer = client.request(request.method, url, headers=dict(request.headers), content=request.body)
        raise_for_status(answer)
        response = requests.Response()
        response.status_code, response._content, response.request = answer.status_code, answer.content, request
        response.headers.update(answer.headers)
        return response

    def close(self) -> None:
        """It keeps nothing open."""


def _options(service: Service, connection: Connection) -> dict[str, Any]:
    options = {name: connection.credentials.get(name, "") for name in service.secrets}
    options |= {name: connection.config[name] for name in service.settings if connection.config.get(name)}
    if connection.provider != "amazon_ses":
        return options
    # boto3 would otherwise repeat a request that timed out, and so perhaps send twice.
    limits = {"retries": {"total_max_attempts": 1}, "connect_timeout": 10, "read_timeout": TIMEOUT_SECONDS}
    endpoint = provider_url("amazon_ses", "") or None
    configuration_set = options.pop("configuration_set_name", None)
    return {
        "configuration_set_name": configuration_set,
        "client_params": options | {"config": limits, "endpoint_url": endpoint},
    }


def send(service: Service, connection: Connection, message: Message) -> str:
    mail: Any = compose(connection, message)
    if not service.keeps_message_id:
        del mail.extra_headers["Message-ID"]
    backend_class = import_module(f"anymail.backends.{connection.provider}").EmailBackend
    try:
        with backend_class(**_options(service, connection)) as backend:
            if session := getattr(backend, "session", None):
                for scheme in ("http://", "https://"):
                    session.mount(scheme, OneWayOut(connection.provider, bool(connection.config.get("api_url"))))
            backend.send_messages([mail])
    except exceptions.AnymailRecipientsRefused as error:
        raise Refused(f"{service.label} refuses this recipient.") from error
    except (exceptions.AnymailUnsupportedFeature, exceptions.AnymailInvalidAddress) as error:
        raise Refused(f"{service.label} cannot send this: {str(error).splitlines()[0]}") from error
    except (httpx2.TransportError, exceptions.AnymailAPIError) as error:
        _raise_if_certain(service, error)
        raise
    return values.storable(str(mail.anymail_status.message_id or ""))


def _raise_if_certain(service: Service, error: Exception) -> None:
    for cause in causes_of(error):
        if never_left(cause) or type(cause).__name__ in ("EndpointConnectionError", "ConnectTimeoutError"):
            raise NotSent(f"{service.label} could not be reached: {cause}.", is_our_setup=True) from error
        if isinstance(answer := getattr(cause, "response", None), dict):  # As boto3 reports a refusal.
            raise_for_status(httpx2.Response(answer["ResponseMetadata"]["HTTPStatusCode"], json=answer["Error"]))
