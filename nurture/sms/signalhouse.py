import hmac
import json
import re
from datetime import UTC, datetime
from typing import Any

import httpx2
from django import forms
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone

from crm.consents.models import Refusal
from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, ProviderError, add_provider, token_field
from nukipa.core.ids import digest
from nukipa.core.web.errors import error_response
from nurture.conversations import incoming
from nurture.conversations.numbers import number_for
from nurture.messaging.models import Channel, Message
from nurture.messaging.transports import NotSent, Refused, Transport, raise_for_status, transports
from nurture.sms import common
from nurture.sms.receipts import take_receipt

BASE_URL = "https://v2.signalhouse.io"
TOLERANCE_MS = 5 * 60 * 1000
OPTED_OUT = "OUT"
RECEIPTS = {"MESSAGE_DELIVERED": True, "SMS_DELIVERED": True, "MESSAGE_FAILED": False, "SMS_FAILED": False}


class Credentials(forms.Form):
    api_key = token_field("API key")
    signing_secret = token_field(
        "Signing secret", required=False, help_text="Shown once, when you give SignalHouse the webhook address."
    )


def _authorization(connection: Connection) -> dict[str, str]:
    return {"Authorization": f"Bearer {connection.credentials.get('api_key', '')}"}


def send(connection: Connection, message: Message) -> str:
    recipients = [message.their_address.removeprefix("+")]
    body = {"senderPhoneNumber": message.our_address.removeprefix("+"), "messageBody": message.body}
    headers = _authorization(connection) | {"Idempotency-Key": message.send_key}
    if message.media_urls:
        body |= {"recipientPhoneNumber": json.dumps(recipients), "mediaUrls": json.dumps(message.media_urls)}
        parts = {name: (None, value) for name, value in body.items()}
        response = common.call("signalhouse", "POST", f"{BASE_URL}/message/mms", headers=headers, files=parts)
    else:
        content = body | {"recipientPhoneNumber": recipients}
        response = common.call("signalhouse", "POST", f"{BASE_URL}/message/sms", headers=headers, json=content)
    raise_for_status(response)
    answer = common.json_of(response)
    record: dict[str, Any] = next(iter(answer.get("insertedMessages") or []), {})
    # A blocked message is answered with 201 too.
    if answer["enqueuedCount"] >= 1:
        return values.required_line(record["_id"])
    if record.get("errorCode") == OPTED_OUT or answer.get("dncBlockedNumbers"):
        raise Refused("SignalHouse says that this number has opted out.", Refusal.OPT_OUT)
    raise Refused(
        f"SignalHouse did not accept it ({values.storable(str(record.get('errorCode') or 'moderation'))[:100]})."
    )


def _is_signed(request: HttpRequest, secret: str) -> bool:
    """The V1 header comes first: while a secret is being rotated, the plain one still uses the old."""
    if versioned := request.headers.get("X-SignalHouse-Signature-V1"):
        timestamp, offered = (
            "".join(re.findall(r"\bt=(\d+)", versioned)[:1]),
            re.findall(r"\bv1=([0-9a-fA-F]+)", versioned),
        )
    else:
        timestamp, offered = (
            request.headers.get("X-SignalHouse-Timestamp", ""),
            [request.headers.get("X-SignalHouse-Signature", "")],
        )
    if (
        not re.fullmatch("[0-9]{1,16}", timestamp)
        or abs(timezone.now().timestamp() * 1000 - int(timestamp)) > TOLERANCE_MS
    ):
        return False
    expected = hmac.new(secret.encode(), f"{timestamp}.".encode() + request.body, "sha256").hexdigest()
    return any(hmac.compare_digest(expected.encode(), each.lower().encode()) for each in offered)


def webhook(request: HttpRequest, connection: Connection) -> HttpResponse:
    secret = connection.credentials.get("signing_secret")
    if not (secret and _is_signed(request, secret)):
        return error_response(request, 403, "The SignalHouse signature is missing, wrong, or over 5 minutes old.")
    try:
        _take(
            _parsed(request.body),
            fallback_id=request.headers.get("X-SignalHouse-Delivery-Id") or digest(str(request.body)),
        )
    except NotAnEvent:
        return error_response(request, 400, "The body is not a SignalHouse event.")
    return JsonResponse({"ok": True})


class NotAnEvent(Exception):
    pass


def _parsed(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise NotAnEvent from None


def _moment(value: Any) -> datetime | None:
    """Its format is not documented, so this takes ISO 8601, seconds and milliseconds."""
    try:
        if re.fullmatch(r"[0-9]{10}|[0-9]{13}", str(value)):
            return datetime.fromtimestamp(int(str(value).ljust(13, "0")) / 1000, UTC)
        moment = datetime.fromisoformat(value)
    except (TypeError, ValueError):
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _object(value: Any) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise NotAnEvent
    return value


def _take(payload: Any, fallback_id: str) -> None:
    """Takes the vendor's envelope, and the flat shape that relays send."""
    event, meta = str(_object(payload).get("event")), _object(payload.get("metaData") or {})
    external_id = values.storable(str(payload.get("identifier") or payload.get("message_sid") or fallback_id))[:200]
    sent_at = _moment(payload.get("timestamp"))
    if event in RECEIPTS:
        detail = str(meta.get("successOrFailureReason") or meta.get("errorCode") or "no reason was given.")
        take_receipt(
            "signalhouse",
            external_id,
            is_delivered=RECEIPTS[event],
            detail=detail,
            is_opt_out=meta.get("errorCode") == OPTED_OUT,
        )
    elif event == "SMS_RECEIVED":
        _receive(external_id, sent_at, *map(payload.get, ("from", "to", "text", "media_urls")))
    elif (
        event == "MESSAGE_RECEIVED"
        and (message := _object(meta.get("Message"))).get("direction", "INBOUND") == "INBOUND"
    ):
        parts = ("senderPhoneNumber", "recipientPhoneNumber", "messageBody", "mediaUrls")
        _receive(external_id, sent_at, *map(message.get, parts))


def _receive(external_id: str, sent_at: datetime | None, sender: Any, recipient: Any, text: Any, media: Any) -> None:
    if not sender or not isinstance(text, str | None):
        raise NotAnEvent
    ours = common.their_number(recipient[0] if isinstance(recipient, list) and recipient else recipient) or ""
    if number := common.their_number(sender):
        incoming.receive_text(
            incoming.Text(
                "signalhouse", external_id, number, ours, text or "", common.media_links(media), sent_at=sent_at
            )
        )


def _test(connection: Connection) -> str:
    try:
        response = common.call(
            "signalhouse", "GET", f"{BASE_URL}/notification?limit=1", headers=_authorization(connection)
        )
    except (NotSent, httpx2.TransportError) as error:
        raise ProviderError("SignalHouse could not be reached.") from error
    if response.status_code in (401, 403) or response.is_server_error:
        raise ProviderError(f"SignalHouse answered {response.status_code}. Check the API key.")
    return "SignalHouse answers, and does not refuse the key."


def register() -> None:
    purpose = "Sends and receives texts."
    add_provider(
        Provider(
            "signalhouse",
            "SignalHouse",
            purpose,
            Credentials,
            common.NumbersForm,
            _test,
            group="SMS and calls",
            webhook=webhook,
        )
    )
    transports["signalhouse"] = Transport(Channel.SMS, send, number_for, takes_idempotency_key=True)
