"""Reads replies from a mailbox, without changing anything in it."""

import imaplib
import logging
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django import forms
from django.db import InterfaceError, OperationalError, transaction
from imapclient import IMAPClient

from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, ProviderError, add_provider
from nukipa.core.notifications.services import notify
from nukipa.core.outbound.sockets import guarded_socket
from nukipa.core.workspaces.members import admin_ids
from nurture.messaging.email.inbound import LARGEST_MAIL, take_mail
from nurture.messaging.email.settings_forms import SECURITY, LoginForm, ServerForm

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 30
POLL_SECONDS = 20
MOST_PER_POLL = 200


class Config(ServerForm):
    port = forms.IntegerField(min_value=1, max_value=65535, initial=993)
    security = forms.ChoiceField(choices=SECURITY, initial="tls")
    folder = forms.CharField(max_length=200, initial="INBOX")


class GuardedIMAP(imaplib.IMAP4):
    def __init__(self, host: str, port: int, is_tls: bool) -> None:
        self._is_tls = is_tls
        super().__init__(host, port, TIMEOUT_SECONDS)

    def _create_socket(self, timeout: float | None) -> socket.socket:
        plain = guarded_socket(self.host, self.port, timeout)
        return ssl.create_default_context().wrap_socket(plain, server_hostname=self.host) if self._is_tls else plain


class Client(IMAPClient):
    def _create_IMAP4(self) -> imaplib.IMAP4:
        return GuardedIMAP(self.host, self.port, self.ssl)


@contextmanager
def _mailbox(connection: Connection) -> Iterator[tuple[Client, dict[bytes, Any]]]:
    config, credentials, client = connection.config, connection.credentials, None
    try:
        client = Client(config["host"], config["port"], ssl=config["security"] == "tls", timeout=TIMEOUT_SECONDS)
        if config["security"] == "starttls":
            client.starttls(ssl.create_default_context())
        client.login(credentials.get("username", ""), credentials.get("password", ""))
        yield client, client.select_folder(config["folder"], readonly=True)
    except (OSError, imaplib.IMAP4.error, UnicodeError) as error:
        raise ProviderError(f"The IMAP server could not be used: {values.storable(str(error))[:300]}") from error
    finally:
        if client:
            with suppress(OSError, imaplib.IMAP4.error):
                client.logout()


def poll(connection: Connection) -> None:
    with _mailbox(connection) as (client, folder):
        validity = folder.get(b"UIDVALIDITY")
        # A server that renumbers its folder is read again. A mail that we have had is then known by its id.
        last_uid = connection.cursor.get("last_uid") if connection.cursor.get("validity") == validity else None
        since = (connection.created_at - timedelta(days=1)).date()
        found = client.search(["SINCE", since] if last_uid is None else ["UID", f"{last_uid + 1}:*"])
        for uid in sorted(uid for uid in found if uid > (last_uid or 0))[:MOST_PER_POLL]:
            size = client.fetch([uid], ["RFC822.SIZE"]).get(uid, {}).get(b"RFC822.SIZE", 0)
            # The words are at the start, and the attachments after them.
            part = "BODY.PEEK[]" if size <= LARGEST_MAIL else f"BODY.PEEK[]<0.{LARGEST_MAIL}>"
            for name, content in client.fetch([uid], [part]).get(uid, {}).items():
                if name.startswith(b"BODY[") and content:
                    _take(connection, uid, content)
            Connection.objects.filter(pk=connection.pk).update(cursor={"validity": validity, "last_uid": uid})


def _take(connection: Connection, uid: int, content: bytes) -> None:
    """One mail that breaks must not hide the opt-outs behind it. A fault of the database is tried again."""
    try:
        take_mail(content)
    except (OperationalError, InterfaceError):
        raise
    except Exception:
        logger.exception("Mail %s of connection %s could not be taken in", uid, connection.pk)
        text = "An email in the mailbox could not be taken in. Look there for a reply that is missing here."
        with transaction.atomic():
            notify(admin_ids(), text, link="/settings/connections/imap/")


def _test(connection: Connection) -> str:
    with _mailbox(connection) as (_, folder):
        return f"The login works. The folder holds {folder.get(b'EXISTS', 0):,} messages."


def register() -> None:
    purpose = "Reads replies and bounces from a mailbox, so that sequences stop. Only leads' mail is kept."
    add_provider(
        Provider(
            "imap",
            "IMAP",
            purpose,
            LoginForm,
            Config,
            _test,
            ("host", "port"),
            "Email",
            poll=poll,
            poll_seconds=POLL_SECONDS,
        )
    )
