from collections.abc import Mapping
from datetime import timedelta
from functools import partial
from typing import Any
from uuid import UUID

import httpx2
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.crypto import encrypt
from nukipa.core.errors import Conflict
from nukipa.core.ids import new_id
from nukipa.core.live.announcements import announce
from nukipa.core.tenancy.scope import forget, lock_name
from nukipa.core.webhooks import outcomes, posting
from nukipa.core.webhooks.catalogue import EVENTS, PING
from nukipa.core.webhooks.fan_out import WEBHOOKS
from nukipa.core.webhooks.models import Delivery, DeliveryStatus, Endpoint
from nukipa.core.webhooks.signing import new_secret
from nukipa.core.work import Queue, wake

MOST_ENDPOINTS = 20
SECRETS_OVERLAP = timedelta(hours=24)


def _url(value: Any) -> str:
    address = values.web_address(values.required_line(value, 2000))
    try:
        httpx2.Request("POST", address)
    except (httpx2.InvalidURL, ValueError):
        raise ValidationError("Is not a valid web address.") from None
    return address


def _events(value: Any) -> list[str]:
    if names := values.list_of(partial(values.choice, allowed=list(EVENTS)))(value):
        return names
    raise ValidationError("Choose at least one event.")


CLEANERS: dict[str, values.Cleaner] = {
    "url": _url,
    "description": values.line,
    "events": _events,
    "active": values.boolean,
}


@transaction.atomic
def create_endpoint(actor: Actor, given: Mapping[str, Any]) -> tuple[Endpoint, str]:
    """Returns the endpoint and its secret, which is not shown again."""
    actor.require(Role.ADMIN)
    fields = {"events": list(EVENTS)} | values.clean_fields(given, CLEANERS, required=["url"])
    lock_name(WEBHOOKS)
    if Endpoint.objects.count() >= MOST_ENDPOINTS:
        raise Conflict(f"A workspace can have at most {MOST_ENDPOINTS} webhooks.")
    secret = new_secret()
    endpoint = Endpoint.objects.create(**fields, sealed_secret=encrypt(secret))
    _tell(actor, "webhook.created", endpoint, events=endpoint.events)
    return endpoint, secret


@transaction.atomic
def update_endpoint(actor: Actor, endpoint_id: UUID, given: Mapping[str, Any]) -> Endpoint:
    endpoint = _locked(actor, endpoint_id)
    if changes := assign(endpoint, values.clean_fields(given, CLEANERS)):
        endpoint.save(update_fields=list(changes))
        if changes.keys() & {"url", "active"}:
            outcomes.clear_failures(endpoint)
            wake(Queue.OUTSIDE)
        _tell(actor, "webhook.changed", endpoint, fields=list(changes))
    return endpoint


@transaction.atomic
def delete_endpoint(actor: Actor, endpoint_id: UUID) -> None:
    lock_name(WEBHOOKS)  # No delivery is being queued for it meanwhile.
    endpoint = _locked(actor, endpoint_id)
    _tell(actor, "webhook.deleted", endpoint)
    endpoint.delete()


@transaction.atomic
def rotate_secret(actor: Actor, endpoint_id: UUID) -> tuple[Endpoint, str]:
    endpoint, secret = _locked(actor, endpoint_id), new_secret()
    endpoint.sealed_former_secret, endpoint.sealed_secret = endpoint.sealed_secret, encrypt(secret)
    endpoint.former_secret_until = timezone.now() + SECRETS_OVERLAP
    endpoint.save()
    _tell(actor, "webhook.secret_rotated", endpoint)
    return endpoint, secret


def ping(actor: Actor, endpoint_id: UUID) -> Delivery:
    """Sends at once, and only once, even to an endpoint that is switched off."""
    actor.require(Role.ADMIN)
    endpoint = Endpoint.objects.get(pk=endpoint_id)
    data = {"webhook_id": str(endpoint.pk)}
    delivery = Delivery(endpoint=endpoint, event_id=new_id(), event=PING, occurred_at=timezone.now(), data=data)
    with posting.new_client() as client:
        outcome = posting.post(client, endpoint, delivery)
    outcomes.advance(delivery, outcome)
    with transaction.atomic():
        endpoint = _locked(actor, endpoint_id)
        delivery.save()
        if endpoint.active and not outcome.error:
            outcomes.clear_failures(endpoint)
        announce(WEBHOOKS)
    return delivery


@transaction.atomic
def resend(actor: Actor, delivery_id: UUID) -> Delivery:
    actor.require(Role.ADMIN)
    chosen = Delivery.objects.filter(pk=delivery_id)
    _queue_again(actor, _locked(actor, chosen.get().endpoint_id), chosen, is_background=False)
    return chosen.get()


@transaction.atomic
def resend_failed(actor: Actor, endpoint_id: UUID) -> int:
    endpoint = _locked(actor, endpoint_id)
    failed = endpoint.deliveries.filter(status=DeliveryStatus.FAILED).exclude(event=PING)
    return _queue_again(actor, endpoint, failed, is_background=True)


def _queue_again(actor: Actor, endpoint: Endpoint, deliveries: QuerySet[Delivery], is_background: bool) -> int:
    if not endpoint.active:
        raise Conflict("This webhook is switched off. Switch it on first.")
    count = deliveries.update(
        status=DeliveryStatus.PENDING, tries=0, due_at=timezone.now(), is_background=is_background
    )
    if count:
        Endpoint.objects.filter(pk=endpoint.pk).update(resting_until=None)
        _tell(actor, "webhook.resent", endpoint, deliveries=count)
        wake(Queue.OUTSIDE)
    return count


def _locked(actor: Actor, endpoint_id: UUID) -> Endpoint:
    actor.require(Role.ADMIN)
    return Endpoint.objects.select_for_update(no_key=True).get(pk=endpoint_id)


def _tell(actor: Actor, action: str, endpoint: Endpoint, **details: Any) -> None:
    audit(actor, action, webhook_id=endpoint.pk, host=endpoint.host, **details)
    forget(WEBHOOKS)
    announce(WEBHOOKS)
