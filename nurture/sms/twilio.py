from typing import Any
from uuid import UUID

import httpx2
from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from twilio.request_validator import RequestValidator
from twilio.twiml.voice_response import VoiceResponse

from crm.consents.models import Refusal
from crm.contacts import fields
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.connections.models import Connection
from nukipa.core.connections.providers import Provider, ProviderError, add_provider, token_field
from nukipa.core.connections.services import find_connection
from nukipa.core.errors import Conflict, invalid
from nukipa.core.ids import parse_id
from nukipa.core.web.errors import error_response
from nurture.conversations import call_queue, incoming
from nurture.conversations.models import CallEntry
from nurture.conversations.numbers import number_for
from nurture.messaging.models import Channel, Message
from nurture.messaging.sending import PROVIDER
from nurture.messaging.transports import NotSent, Refused, Transport, raise_for_status, transports
from nurture.sms import common
from nurture.sms.receipts import note_taken, take_receipt

OPTED_OUT = "21610"
FINAL = {"delivered": True, "read": True, "undelivered": False, "failed": False, "canceled": False}
ON_ITS_WAY = ("accepted", "scheduled", "queued", "sending", "sent")
NOT_TAKEN = ("no-answer", "busy", "failed", "canceled")
RING_SECONDS = 20
# By default Twilio does not try again after our own 5xx.
RETRIES = "#rc=3&rp=ct,rt,5xx"


class Credentials(forms.Form):
    account_sid = forms.RegexField(r"\A\w+\Z", label="Account SID", max_length=64, strip=True)
    auth_token = token_field("Auth token")


class Config(common.NumbersForm):
    forward_to = forms.CharField(
        label="Forward calls to", required=False, help_text="Without it, callers hear that you will ring back."
    )

    def clean_forward_to(self) -> str:
        return fields.phone(self.cleaned_data["forward_to"]) or ""


def _call(connection: Connection, method: str, path: str, data: dict[str, Any] | None = None) -> httpx2.Response:
    sid, token = (connection.credentials.get(name, "") for name in ("account_sid", "auth_token"))
    return common.call(
        "twilio", method, f"https://api.twilio.com/2010-04-01/Accounts/{sid}{path}", auth=(sid, token), data=data
    )


def send(connection: Connection, message: Message) -> str:
    data = {
        "To": message.their_address,
        "From": message.our_address,
        "Body": message.body,
        "MediaUrl": message.media_urls,
    }
    response = _call(
        connection,
        "POST",
        "/Messages.json",
        data | {"StatusCallback": f"{connection.webhook_url}?message={message.pk}"},
    )
    answer = common.json_of(response)
    if str(answer.get("code")) == OPTED_OUT:
        raise Refused("Twilio says that this number has opted out.", Refusal.OPT_OUT)
    raise_for_status(response)
    return values.required_line(answer["sid"])


def _twiml(content: object = "<Response/>") -> HttpResponse:
    return HttpResponse(str(content), content_type="text/xml")


def _is_signed(request: HttpRequest, token: str) -> bool:
    # Against the public address, which a proxy may have changed on the way.
    url, signature = settings.BASE_URL + request.get_full_path(), request.headers.get("X-Twilio-Signature", "")
    if not signature.isascii() or "bodySHA256" in url:
        return False
    try:
        return bool(RequestValidator(token).validate(url, request.POST, signature))
    except (LookupError, ValueError):  # A body that cannot be read.
        return False


def webhook(request: HttpRequest, connection: Connection) -> HttpResponse:
    token = connection.credentials.get("auth_token")
    if not (token and _is_signed(request, token)):
        return error_response(request, 403, "The Twilio signature is wrong. Check NUKIPA_BASE_URL and the auth token.")
    sent = {name: values.storable(str(value)) for name, value in request.POST.items()}
    if sid := sent.get("MessageSid") or sent.get("SmsSid"):
        _message_event(sid[:200], sent, parse_id(request.GET.get("message")))
        return _twiml()
    if sent.get("CallSid") and "outbound" in request.GET:
        if (contact_id := parse_id(request.GET["outbound"])) and (status := sent.get("DialCallStatus")):
            call_queue.note_dialled(PROVIDER, contact_id, f"call:out:twilio:{sent['CallSid'][:200]}", status[:50])
        return _twiml()
    if sent.get("CallSid"):
        return _twiml(_call_event(connection, sent))
    return error_response(request, 400, "The request has no MessageSid or CallSid.")


def _message_event(sid: str, sent: dict[str, str], message_id: UUID | None) -> None:
    status = sent.get("MessageStatus") or sent.get("SmsStatus") or "received"
    if status in FINAL:
        code = sent.get("ErrorCode", "")
        detail = f"{status}, Twilio error {code}." if code else f"{status}."
        take_receipt(
            "twilio",
            sid,
            is_delivered=FINAL[status],
            detail=detail,
            is_opt_out=code == OPTED_OUT,
            message_id=message_id,
        )
    elif status in ON_ITS_WAY and message_id:
        note_taken("twilio", sid, message_id)
    elif status in ("received", "receiving") and (number := common.their_number(sent.get("From"))):
        media = common.media_links([sent.get(f"MediaUrl{index}") for index in range(10)])
        ours = common.their_number(sent.get("To")) or ""
        # With Advanced Opt-Out, Twilio knows keywords of the account's own.
        verdict = {"STOP": "opt_out", "START": "opt_in"}.get(sent.get("OptOutType", ""))
        incoming.receive_text(incoming.Text("twilio", sid, number, ours, sent.get("Body", ""), media, verdict))


def _call_event(connection: Connection, sent: dict[str, str]) -> VoiceResponse:
    answer, number = VoiceResponse(), common.their_number(sent.get("From"))
    if sent.get("Direction", "inbound") != "inbound":
        return answer
    status, forward_to = (
        sent.get("DialCallStatus") or sent.get("CallStatus", "ringing"),
        connection.config.get("forward_to"),
    )
    if forward_to and "DialCallStatus" not in sent and status not in NOT_TAKEN:
        if status != "completed":  # Which says nothing of whether anyone answered. The <Dial> action does.
            answer.dial(forward_to, action=f"{connection.webhook_url}{RETRIES}", timeout=RING_SECONDS)
        return answer
    # A call that we turned away is on record before it completes. One that is not was taken by another system.
    is_answered = status in ("completed", "answered")
    if number:
        incoming.receive_call("twilio", sent["CallSid"][:200], number, is_answered)
    if not is_answered:
        answer.say("Sorry, nobody can take your call just now. We will ring you back.")
    return answer


def ring_for(actor: Actor, entry_id: UUID, rep_phone: Any) -> CallEntry:
    """Claims the entry, which checks that the lead may be called. Twilio rings the rep, and then the lead."""
    actor.require(Role.REP)
    contact, connection = CallEntry.objects.get(pk=entry_id).contact, find_connection("twilio")
    if not (own_number := values.clean_field("phone", rep_phone, fields.phone)):
        raise invalid("phone", "Give your own phone number. It rings first.")
    if connection is None or contact.is_test:
        raise Conflict("Connect Twilio to call through it." if connection is None else "A test contact is never rung.")
    entry = call_queue.claim(actor, entry_id)
    ours, twiml = number_for(connection, entry.contact), VoiceResponse()
    twiml.dial(entry.contact.phone, caller_id=ours, action=f"{connection.webhook_url}?outbound={contact.pk}")
    try:
        raise_for_status(
            _call(connection, "POST", "/Calls.json", {"To": own_number, "From": ours, "Twiml": str(twiml)})
        )
    except (NotSent, Refused) as error:
        raise Conflict(f"The call was not made. {error}") from error
    except (httpx2.TransportError, ConnectionError) as error:
        raise Conflict("Twilio did not answer. Wait a moment to see whether your phone rings.") from error
    return entry


def _test(connection: Connection) -> str:
    try:
        raise_for_status(_call(connection, "GET", ".json"))
    except (NotSent, Refused, httpx2.TransportError, ConnectionError) as error:
        raise ProviderError(str(error) or "Twilio did not answer.") from error
    return "Twilio accepts the account and token."


def register() -> None:
    purpose = "Sends and receives texts, takes calls, and rings leads for a rep."
    add_provider(
        Provider("twilio", "Twilio", purpose, Credentials, Config, _test, group="SMS and calls", webhook=webhook)
    )
    transports["twilio"] = Transport(Channel.SMS, send, number_for)
