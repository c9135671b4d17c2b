import json
import re
from importlib import import_module
from typing import Any

from anymail.exceptions import AnymailError, AnymailWebhookValidationFailure
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse

from crm.consents import opt_outs
from crm.consents.models import Refusal
from nukipa.core import values
from nukipa.core.connections.models import Connection
from nukipa.core.ids import digest
from nukipa.core.web.errors import error_response
from nurture.mail_reading.hardness import hardness
from nurture.messaging import outcomes, replies
from nurture.messaging.email import reports
from nurture.messaging.email.services_by_api import Service
from nurture.messaging.models import Direction, Message

# anymail calls both kinds "bounced". Each provider says which in words of its own.
SAYS_SOFT = re.compile(r'soft.?bounce|"(transient|temporary|blocked)"|"hard_bounce": false', re.IGNORECASE)
SAYS_HARD = re.compile(r'hard.?bounced?"(?!: false)|"permanent"|invalid_email', re.IGNORECASE)
UNREADABLE = (AnymailError, ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


def receive(service: Service, request: HttpRequest, connection: Connection) -> HttpResponse:
    if service.signed_with and not connection.credentials.get(service.signed_with):
        return error_response(request, 403, f"Add the {service.signed_with} to this connection first.")
    view = _view(service, connection)
    try:
        view.run_validators(request)
        events = view.parse_events(request)
    except AnymailWebhookValidationFailure:
        refusal = error_response(request, 403 if service.signed_with else 401, "The signature or password is wrong.")
        refusal["WWW-Authenticate"] = 'Basic realm="Nukipa"'  # Amazon sends the password only when asked.
        return refusal
    except UNREADABLE:
        return error_response(request, 400, f"The body is not a {service.label} event.")
    for event in events:
        _take(connection, event)
    return HttpResponse(status=200)


def _view(service: Service, connection: Connection) -> Any:
    options: dict[str, Any] = {"webhook_secret": [connection.webhook_password]}
    if service.signed_with:
        options = {service.signed_with: connection.credentials[service.signed_with]}
    if connection.provider == "mandrill":
        options["webhook_url"] = connection.webhook_url
    if connection.provider == "amazon_ses":  # To confirm the SNS subscription.
        options["client_params"] = {name: connection.credentials.get(name) for name in service.secrets}
    view_class = getattr(
        import_module(f"anymail.webhooks.{connection.provider}"), f"{service.tracking_view}TrackingWebhookView"
    )
    view_class.warn_if_no_basic_auth = False  # It has a password or a signature, and needs only one.
    return view_class(**options)


def _take(connection: Connection, event: Any) -> None:
    external_id = values.storable(str(event.message_id or ""))
    sent = Message.objects.filter(direction=Direction.OUTBOUND, provider=connection.provider)
    message = sent.filter(external_id=external_id).first() if external_id else None
    try:
        address = message.their_address if message else values.email(event.recipient)
    except ValidationError:
        return
    if address is None:
        return
    kind, why = event.event_type, event.reject_reason
    if kind == "complained":
        reports.complaint(address, message)
    elif kind == "unsubscribed" or (kind == "rejected" and why == "unsubscribed"):
        opt_outs.refuse_address(
            replies.the_lead("email"), address, Refusal.OPT_OUT, message.contact_id if message else None
        )
    elif kind in ("bounced", "rejected", "failed"):
        diagnostic = values.storable(str(event.mta_response or event.description or why or kind))
        key = f"bounce:{digest(f'{connection.provider} {external_id} {address} {event.event_id} {diagnostic}')}"
        reports.bounce(address, _is_hard(event, diagnostic), diagnostic, message, key)
    elif message and kind == "delivered":
        outcomes.mark_delivered(message)
    elif message and kind in ("opened", "clicked"):
        # Only counted. Scanners open and click everything, so neither is a sign of interest.
        outcomes.stamp(message, f"{kind}_at")


def _is_hard(event: Any, diagnostic: str) -> bool:
    raw = json.dumps(event.esp_event, default=str)
    if SAYS_SOFT.search(raw):
        return False
    named = hardness(diagnostic)
    return named if named is not None else event.reject_reason == "invalid" or bool(SAYS_HARD.search(raw))
