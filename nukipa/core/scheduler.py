import logging
from typing import Any

from django.db import Error
from django_celery_beat.schedulers import DatabaseScheduler

logger = logging.getLogger(__name__)


class SteadyScheduler(DatabaseScheduler):
    """Beat reads its schedule again every few minutes, and would end if PostgreSQL were down just then."""

    def all_as_schedule(self) -> dict[str, Any]:
        try:
            return super().all_as_schedule()
        except Error as error:
            if self._schedule is None:
                raise
            logger.warning("Beat keeps its schedule while it waits for PostgreSQL: %s", str(error).partition("\n")[0])
            return self._schedule
