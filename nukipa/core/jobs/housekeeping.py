"""Deletes rows that have served their purpose."""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from nukipa.core.jobs.run import Run

BATCH = 5000
_expiring: list[tuple[QuerySet[Any], timedelta]] = []


def expire(rows: QuerySet[Any], after: timedelta) -> None:
    _expiring.append((rows, after))


def delete_expired(run: Run) -> None:
    for rows, after in _expiring:
        expired = rows.filter(created_at__lt=timezone.now() - after)
        deleted = 1
        while deleted:
            with run.batch():
                deleted, _ = rows.model.objects.filter(pk__in=expired.values("pk")[:BATCH]).delete()
