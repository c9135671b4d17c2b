"""A webhook only says which records to fetch. Its values are not trusted, since it may be late or out of order."""

import base64
import hmac
import json
import time
from collections.abc import Callable, Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from crm.sync import running
from nukipa.core.connections.models import Connection
from nukipa.core.web.errors import error_response

SIGNATURE_LASTS_SECONDS = 300


def _same(given: str, expected: bytes) -> bool:
    return hmac.compare_digest(given.encode(), expected)


def from_hubspot(request: HttpRequest, connection: Connection) -> HttpResponse:
    secret = connection.credentials.get("client_secret")
    sent_at = request.headers.get("X-HubSpot-Request-Timestamp", "")
    if not secret:
        return error_response(request, 403, "The connection has no client secret to check the signature with.")
    signed = f"POST{connection.webhook_url}".encode() + request.body + sent_at.encode()
    expected = base64.b64encode(hmac.digest(secret.encode(), signed, "sha256"))
    is_signed = _same(request.headers.get("X-HubSpot-Signature-v3", ""), expected) and sent_at.isdecimal()
    if not is_signed or abs(time.time() - int(sent_at) / 1000) > SIGNATURE_LASTS_SECONDS:
        return error_response(request, 403, "The signature is wrong, or older than 5 minutes.")
    return _note(request, connection, _hubspot_ids)


def _hubspot_ids(events: Any) -> Iterator[Any]:
    for event in events:
        if event["subscriptionType"].startswith("contact.") or event.get("objectTypeId") == "0-1":
            # Those merged away first, so that they hand their links on.
            yield from event.get("mergedObjectIds") or ()
            yield from (event.get(name) for name in ("primaryObjectId", "objectId", "newObjectId"))


def from_pipedrive(request: HttpRequest, connection: Connection) -> HttpResponse:
    expected = b"Basic " + base64.b64encode(connection.webhook_password.encode())
    if not _same(request.headers.get("Authorization", ""), expected):
        return error_response(request, 401, "The user name or the password is wrong.")
    return _note(request, connection, _pipedrive_ids)


def _pipedrive_ids(event: Any) -> Iterator[Any]:
    if event["meta"]["entity"] == "person":
        yield from (event["meta"]["entity_id"], event["meta"].get("merged_to_id"))


def _note(request: HttpRequest, connection: Connection, ids_in: Callable[[Any], Iterator[Any]]) -> HttpResponse:
    try:
        ids = [str(each) for each in ids_in(json.loads(request.body))]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return error_response(request, 400, f"This is not a {connection} webhook.")
    running.notice(connection, [each for each in ids if each.isascii() and each.isdecimal() and len(each) <= 30])
    return JsonResponse({"ok": True})
