import re
import smtplib
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail.message import sanitize_address

from crm.consents.models import Refusal
from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, ProviderError, add_provider
from nukipa.core.outbound.sockets import guarded_socket
from nurture.mail_reading.hardness import hardness
from nurture.messaging.email.composing import compose
from nurture.messaging.email.settings_forms import LoginForm, SenderForm, ServerForm
from nurture.messaging.models import Channel, Message
from nurture.messaging.transports import NotSent, Refused, Transport, transports

TIMEOUT_SECONDS = 25
# Many servers wait for the recipient before they say that we may not send at all.
WE_MAY_NOT_SEND = re.compile(
    r"^53[0458] |\bauthenticat\w+ (?:is )?required|\bnot (?:logged in|authenticated)|\bsender address rejected"
    r"|\brelay(?:ing)? (?:access )?(?:denied|not (?:permitted|allowed))|\bunable to relay|\bclient host rejected",
    re.IGNORECASE,
)


class Credentials(LoginForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.required = False


class Config(SenderForm, ServerForm):
    pass


class GuardedSMTP(smtplib.SMTP):
    def __init__(self, config: dict[str, Any]) -> None:
        self._security = config["security"]
        super().__init__(config["host"], config["port"], urlsplit(settings.BASE_URL).hostname, TIMEOUT_SECONDS)

    def _get_socket(self, host: str, port: int, timeout: float) -> socket.socket:
        plain = guarded_socket(host, port, timeout)
        return (
            ssl.create_default_context().wrap_socket(plain, server_hostname=host) if self._security == "tls" else plain
        )


def _said(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return f"{code} {' '.join(values.storable(words).split())[:300]}"


def _explain(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return _said(error.smtp_code, error.smtp_error)
    return str(error) or type(error).__name__


@contextmanager
def _session(connection: Connection) -> Iterator[smtplib.SMTP]:
    credentials, server = connection.credentials, None
    try:
        try:
            server = GuardedSMTP(connection.config)
            if connection.config["security"] == "starttls":
                server.starttls(context=ssl.create_default_context())
            server.ehlo_or_helo_if_needed()
            if credentials.get("username"):
                server.login(credentials["username"], credentials.get("password", ""))
        except (OSError, UnicodeError) as error:
            raise NotSent(f"The SMTP server could not be used: {_explain(error)}.", is_our_setup=True) from error
        yield server
    finally:
        if server:
            with suppress(OSError):  # Whatever happens to the goodbye, the outcome stands.
                server.quit()
            server.close()


def send(connection: Connection, message: Message) -> str:
    try:
        content = re.sub(rb"\r?\n", b"\r\n", compose(connection, message).message().as_bytes())
        sender, recipient = (sanitize_address(each, "utf-8") for each in (message.our_address, message.their_address))
    except ValueError as error:
        raise Refused("The address cannot be written in an email.") from error
    if "=?" in recipient and not message.their_address.isascii():
        raise Refused("Addresses with letters beyond ASCII before the @ cannot be mailed.")
    with _session(connection) as server:
        try:
            _check(*server.mail(sender), about="sender")
            _check(*server.rcpt(recipient), about="recipient")
        except OSError as error:
            raise NotSent(f"The SMTP server hung up before it had the message: {_explain(error)}.") from error
        try:
            _check(*server.data(content), about="message")
        except smtplib.SMTPDataError as error:
            _check(error.smtp_code, error.smtp_error, about="message")
            raise
    return message.header_id


def _check(code: int, text: bytes | str, about: str) -> None:
    if 200 <= code < 300:
        return
    reason = f"The SMTP server refused the {about}: {_said(code, text)}."
    is_our_setup = about == "sender" or (about == "recipient" and bool(WE_MAY_NOT_SEND.search(_said(code, text))))
    if is_our_setup or 400 <= code < 500:
        raise NotSent(reason, is_our_setup=is_our_setup)
    if 500 <= code < 600:
        is_hard = about == "recipient" and hardness(_said(code, text))
        raise Refused(reason, Refusal.HARD_BOUNCE if is_hard else None)
    raise smtplib.SMTPServerDisconnected(reason)


def _test(connection: Connection) -> str:
    try:
        with _session(connection):
            return "The server answers, and accepts the login."
    except NotSent as error:
        raise ProviderError(str(error)) from error


def register() -> None:
    purpose = "Sends email through your own mail server."
    add_provider(Provider("smtp", "SMTP", purpose, Credentials, Config, _test, ("host", "port"), "Email"))
    transports["smtp"] = Transport(Channel.EMAIL, send, lambda connection, contact: connection.config["from_email"])
