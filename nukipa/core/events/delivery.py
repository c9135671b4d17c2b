"""Runs the reactions that wait in the outbox. A reaction commits together with its acknowledgement."""

import logging
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core.events.models import Event
from nukipa.core.events.services import later_reactions
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.bulk import update_rows
from nukipa.core.work import backoff_seconds

logger = logging.getLogger(__name__)


@prepared
def _lock_next(now: datetime) -> QuerySet[Event]:
    return Event.objects.filter(due_at__lte=now).order_by("due_at").select_for_update(skip_locked=True)[:1]


@transaction.atomic
def deliver_next() -> bool:
    event = _lock_next.first(timezone.now())
    if event is None:
        return False
    event.pending = [key for key in event.pending if not _react(key, event)]
    event.attempts += 1
    event.due_at = timezone.now() + timedelta(seconds=backoff_seconds(event.attempts)) if event.pending else None
    update_rows([event], ["pending", "attempts", "due_at"])
    return True


def _react(key: str, event: Event) -> bool:
    try:
        with transaction.atomic():
            later_reactions[key](event)
    except Exception:
        logger.exception("The reaction %s to event %s failed, and will be tried again", key, event.pk)
        return False
    return True
