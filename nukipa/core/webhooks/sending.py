"""A worker's turn at the due deliveries. They are not jobs: an import would queue millions of those."""

import time
from datetime import timedelta

from django.db import transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from nukipa.core.tenancy.scope import lock_name
from nukipa.core.webhooks import outcomes, posting
from nukipa.core.webhooks.models import Delivery, Endpoint
from nukipa.core.work import Queue, stopping, wake
from nukipa.core.workspaces import hold

TURN_SECONDS = 1
# Longer than a turn whose last request takes all the time it may.
CLAIM = timedelta(seconds=60)
# However many of a workspace's receivers hang, they hold no more threads than this.
MOST_AT_ONCE = 2


def take_turn() -> bool:
    claimed = _claim()
    if claimed is None:
        return False
    wake(Queue.OUTSIDE)  # Another thread can serve the next endpoint meanwhile.
    own = Endpoint.objects.filter(pk=claimed.pk, claimed_until=claimed.claimed_until)
    deadline = time.monotonic() + TURN_SECONDS
    try:
        with posting.new_client() as client:
            while (endpoint := _ready(own).first()) and (delivery := _next_for(endpoint)):
                outcomes.record(endpoint, delivery, posting.post(client, endpoint, delivery))
                if stopping.is_set() or time.monotonic() > deadline:
                    break
    finally:
        own.update(claimed_until=timezone.now())
    return True


@transaction.atomic
def _claim() -> Endpoint | None:
    if hold.is_in_force():
        return None
    lock_name("webhook claims")
    now = timezone.now()
    if Endpoint.objects.filter(claimed_until__gt=now).count() >= MOST_AT_ONCE:
        return None
    free = _ready(Endpoint.objects.exclude(claimed_until__gt=now))
    longest_unserved = free.order_by(F("claimed_until").asc(nulls_first=True))
    endpoint = next(filter(_next_for, longest_unserved), None)
    if endpoint:
        endpoint.claimed_until = now + CLAIM
        Endpoint.objects.filter(pk=endpoint.pk).update(claimed_until=endpoint.claimed_until)
    return endpoint


def _ready(endpoints: QuerySet[Endpoint]) -> QuerySet[Endpoint]:
    return endpoints.filter(active=True).exclude(resting_until__gt=timezone.now())


def _next_for(endpoint: Endpoint) -> Delivery | None:
    due = endpoint.deliveries.filter(due_at__lte=timezone.now()).order_by("due_at")
    return due.filter(is_background=False).first() or due.first()
