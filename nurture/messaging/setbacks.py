"""What a worker does when PostgreSQL, or our own code, fails it in the middle of a due row."""

import logging
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import InterfaceError, OperationalError, connection, transaction
from django.utils import timezone

from nukipa.core import work

logger = logging.getLogger(__name__)

DATABASE_TROUBLE = (OperationalError, InterfaceError)
AFTER_DATABASE_TROUBLE = timedelta(seconds=5)
AFTER_A_BUG = timedelta(hours=1)
INSIST_SECONDS = 300
PAUSE_SECONDS = 0.5


def next_try(row: str, error: Exception) -> datetime:
    """For a row whose savepoint was rolled back. It is put off, so that it cannot jam the rest."""
    if transaction.get_rollback():  # The connection is gone. The row is untouched, and so still due.
        raise error
    logger.error("%s broke, and will be tried again", row, exc_info=error)
    # A deadlock or a cancelled statement is not the row's fault.
    return timezone.now() + (AFTER_DATABASE_TROUBLE if isinstance(error, DATABASE_TROUBLE) else AFTER_A_BUG)


def insist(write: Callable[[], None]) -> None:
    """Waits out a restart of PostgreSQL, for a fact that only this thread knows. `write` must bear repeating."""
    deadline = time.monotonic() + INSIST_SECONDS
    while True:
        try:
            return write()
        except DATABASE_TROUBLE:
            connection.close()
            if time.monotonic() > deadline or work.stopping.wait(PAUSE_SECONDS):
                raise
