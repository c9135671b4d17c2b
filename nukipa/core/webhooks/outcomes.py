"""What an attempt means for its delivery and for the endpoint."""

import random
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from nukipa.core.actors import Actor
from nukipa.core.audit.services import audit
from nukipa.core.live.announcements import announce
from nukipa.core.notifications.services import notify
from nukipa.core.webhooks.catalogue import PING
from nukipa.core.webhooks.fan_out import WEBHOOKS
from nukipa.core.webhooks.models import Delivery, DeliveryStatus, Disclosure, Endpoint
from nukipa.core.webhooks.posting import Outcome
from nukipa.core.work import backoff_seconds
from nukipa.core.workspaces.members import admin_ids

HOUR = 3600
RETRY_SECONDS = (5, 60, 300, 1800, 2 * HOUR, 5 * HOUR, 10 * HOUR, 24 * HOUR, 24 * HOUR)
ATTEMPTS_KEPT = 30
FAILURES_BEFORE_REST = 5
LONGEST_REST_SECONDS = 300
SWITCH_OFF_AFTER = timedelta(days=5)
GONE = 410


@transaction.atomic
def record(sent_to: Endpoint, delivery: Delivery, outcome: Outcome) -> None:
    """Either row may have been changed or deleted while the request was under way."""
    endpoint = Endpoint.objects.select_for_update(no_key=True).filter(pk=sent_to.pk, url=sent_to.url).first()
    if current := Delivery.objects.select_for_update().filter(pk=delivery.pk).first():
        advance(current, outcome)
        current.save(update_fields=["status", "tries", "attempts", "due_at"])
        if current.contact_id and outcome.may_have_arrived:
            disclosure = Disclosure(contact_id=current.contact_id, host=sent_to.host)
            Disclosure.objects.bulk_create([disclosure], ignore_conflicts=True)
    if endpoint and endpoint.active:
        if outcome.error:
            _note_failure(endpoint, outcome)
        elif endpoint.failures:
            clear_failures(endpoint)
    announce(WEBHOOKS)


def advance(delivery: Delivery, outcome: Outcome) -> None:
    delivery.attempts = [*delivery.attempts, outcome.logged()][-ATTEMPTS_KEPT:]
    delivery.tries += 1
    if not outcome.error:
        delivery.status, delivery.due_at = DeliveryStatus.DELIVERED, None
    elif delivery.tries > len(RETRY_SECONDS) or outcome.status_code == GONE or delivery.event == PING:
        delivery.status, delivery.due_at = DeliveryStatus.FAILED, None
    else:
        wait = max(RETRY_SECONDS[delivery.tries - 1] * random.uniform(1, 1.2), outcome.retry_after)
        delivery.status, delivery.due_at = DeliveryStatus.PENDING, timezone.now() + timedelta(seconds=wait)


def clear_failures(endpoint: Endpoint) -> None:
    endpoint.problem, endpoint.failures, endpoint.failing_since, endpoint.resting_until = "", 0, None, None
    endpoint.save(update_fields=["problem", "failures", "failing_since", "resting_until"])


def _note_failure(endpoint: Endpoint, outcome: Outcome) -> None:
    now = timezone.now()
    endpoint.problem, endpoint.failing_since = outcome.error, endpoint.failing_since or now
    endpoint.failures += 1
    # A receiver that is down or overloaded is probed, not sent the whole backlog.
    beyond = endpoint.failures - FAILURES_BEFORE_REST
    rest = max(outcome.retry_after, backoff_seconds(beyond + 1) if beyond >= 0 else 0)
    endpoint.resting_until = now + timedelta(seconds=min(rest, LONGEST_REST_SECONDS)) if rest else None
    if outcome.status_code == GONE:
        _switch_off(endpoint, "The receiver answered 410, which asks for no more.")
    elif beyond >= 0 and now - endpoint.failing_since > SWITCH_OFF_AFTER:
        _switch_off(endpoint, f"Nothing has arrived for {SWITCH_OFF_AFTER.days} days. {outcome.error}")
    endpoint.save(update_fields=["active", "problem", "failures", "failing_since", "resting_until"])


def _switch_off(endpoint: Endpoint, reason: str) -> None:
    endpoint.active, endpoint.problem = False, reason
    audit(Actor.system(WEBHOOKS), "webhook.switched_off", webhook_id=endpoint.pk, host=endpoint.host, reason=reason)
    text = f"The webhook to {endpoint.host} was switched off. {reason}"
    notify(admin_ids(), text, link=f"/settings/webhooks/{endpoint.pk}/")
