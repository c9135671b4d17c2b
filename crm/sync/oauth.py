"""Signing in at a CRM, and renewing the token."""

import base64
import hashlib
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode, urlsplit

import httpx2
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from crm.sync.locks import session_lock
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import ProviderError
from nukipa.core.crypto import encrypt
from nukipa.core.outbound.http import http_client, provider_url, retry_after_seconds


class Unavailable(ProviderError):
    """A passing fault."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


@dataclass(frozen=True)
class Grant:
    authorize_url: str
    token_url: str
    scope: str = ""
    uses_basic: bool = False
    # Where the token's reply names the account's own host.
    instance_key: str = ""
    # Such a host also signs people in, which is how a sandbox is reached, and PKCE is used.
    needs_instance: bool = False


def redirect_uri() -> str:
    return f"{settings.BASE_URL}/settings/sync/oauth/"


def _address(connection: Connection, grant: Grant, usual: str) -> tuple[str, bool]:
    """The address to use, and whether a tenant chose it."""
    typed = connection.config.get("instance_url") if grant.needs_instance else None
    wanted = typed + urlsplit(usual).path if typed else usual
    url = provider_url(connection.provider, wanted)
    return url, bool(typed) and url == wanted


def authorize_url(connection: Connection, grant: Grant, state: str, verifier: str) -> str:
    query = {"response_type": "code", "client_id": connection.credentials["client_id"], "state": state}
    query |= {"redirect_uri": redirect_uri()} | ({"scope": grant.scope} if grant.scope else {})
    if grant.needs_instance:
        challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=").decode()
        query |= {"code_challenge": challenge, "code_challenge_method": "S256"}
    return f"{_address(connection, grant, grant.authorize_url)[0]}?{urlencode(query)}"


def finish(actor: Actor, connection: Connection, grant: Grant, code: str, verifier: str) -> None:
    actor.require(Role.ADMIN)
    form = {"grant_type": "authorization_code", "code": code, "redirect_uri": redirect_uri()}
    with session_lock(f"token {connection.pk}", wait=True):
        _obtain(connection, grant, form | ({"code_verifier": verifier} if grant.needs_instance else {}))
    with transaction.atomic():
        Connection.objects.filter(pk=connection.pk).update(problem="", due_at=timezone.now())
        audit(actor, "connection.changed", provider=connection.provider, credentials_changed=True)


def refresh(connection: Connection, grant: Grant, expired: str | None) -> dict[str, Any]:
    """A refresh may cancel the refresh token, so only one runs at a time, and those who waited take its result."""
    with session_lock(f"token {connection.pk}", wait=True):
        connection.refresh_from_db(fields=["sealed_credentials", "config"])
        stored = connection.credentials
        if not stored.get("access_token") or stored["access_token"] == expired:
            if not stored.get("refresh_token"):
                raise ProviderError(f"There is no token yet. Paste one, or sign in at {connection}.")
            _obtain(connection, grant, {"grant_type": "refresh_token", "refresh_token": stored["refresh_token"]})
        return connection.credentials


def _obtain(connection: Connection, grant: Grant, form: dict[str, str]) -> None:
    stored = connection.credentials
    app = {name: stored.get(name, "") for name in ("client_id", "client_secret")}
    url, is_typed = _address(connection, grant, grant.token_url)
    try:
        with http_client(tenant_address=is_typed, most_bytes=100_000) as client:
            if grant.uses_basic:
                response = client.post(url, data=form, auth=(app["client_id"], app["client_secret"]))
            else:
                response = client.post(url, data=form | app)
    except (httpx2.HTTPError, httpx2.InvalidURL) as error:
        raise Unavailable(f"{connection} could not be reached: {error}") from None
    if response.status_code == 429 or response.status_code >= 500:
        raise Unavailable(f"{connection} answered {response.status_code}.", retry_after_seconds(response))
    try:
        reply = dict(response.json())
    except (ValueError, TypeError):
        reply = {}
    if not response.is_success or not reply.get("access_token"):
        reason = values.storable(str(reply.get("error") or reply.get("status") or response.status_code))[:100]
        raise ProviderError(f"{connection} gave no token ({reason}). Sign in again.")
    _store(connection, stored, reply, grant)


@transaction.atomic
def _store(connection: Connection, used: dict[str, Any], reply: dict[str, Any], grant: Grant) -> None:
    current = Connection.objects.select_for_update(no_key=True).get(pk=connection.pk)
    if current.credentials == used:  # Otherwise an admin has entered others meanwhile, and those count.
        tokens = {name: reply[name] for name in ("access_token", "refresh_token") if reply.get(name)}
        current.sealed_credentials = encrypt(used | tokens)
        if instance := reply.get(grant.instance_key):
            current.config["instance_url"] = str(instance).rstrip("/")
        current.save(update_fields=["sealed_credentials", "config"])
    connection.sealed_credentials, connection.config = current.sealed_credentials, current.config
