"""How due rows reach a worker.

A wake-up names only a queue. The worker then visits, in turn, each workspace that has something due, so
one workspace's backlog cannot starve another. Beat sends the same wake-ups every few seconds.
"""

import logging
import random
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from uuid import UUID

from django.db import InterfaceError, OperationalError, connection, models
from django.utils import timezone

from nukipa.core.background import BackgroundSender
from nukipa.core.tenancy.scope import workspace_scope

logger = logging.getLogger(__name__)

DRAIN_TASK = "nukipa.drain"
WAKE_EXPIRES_SECONDS = 10
DRAIN_SECONDS = 20


class Queue(models.TextChoices):
    QUICK = "quick"  # Short database work that people are waiting to see.
    OUTSIDE = "outside"  # Calls to other servers.
    BULK = "bulk"  # Work on many contacts.


THREADS = {Queue.QUICK: 2, Queue.OUTSIDE: 8, Queue.BULK: 2}


@dataclass(frozen=True)
class Source:
    """A table of due rows."""

    # A call of a database function that finds the workspaces with rows due by %(now)s.
    due_workspaces: str
    # Does a little of the current workspace's due work, and says whether it found any.
    take_turn: Callable[[], bool]


_sources: dict[Queue, list[Source]] = defaultdict(list)
stopping = threading.Event()


def add_source(queue: Queue, source: Source) -> None:
    _sources[queue].append(source)


def _send_wakeups(queues: set[str]) -> None:
    from nukipa.celery import app

    with app.producer_or_acquire() as producer:
        # Fails at once where the default would try to connect for seconds.
        producer.connection.ensure_connection(max_retries=0)
        for queue in queues:
            app.send_task(DRAIN_TASK, [queue], queue=queue, expires=WAKE_EXPIRES_SECONDS, producer=producer)


_wakeups = BackgroundSender("wake-ups", _send_wakeups)


def wake(queue: str) -> None:
    _wakeups.add_on_commit(str(queue))


def drain(queue: Queue) -> bool:
    """Works until nothing is due, and says whether anything was."""
    deadline = time.monotonic() + DRAIN_SECONDS
    worked = False
    try:
        while not stopping.is_set() and _one_round(queue):
            worked = True
            if time.monotonic() > deadline:  # Let the other tasks of this queue in.
                wake(queue)
                break
    except (OperationalError, InterfaceError) as error:
        logger.warning("The %s queue waits for PostgreSQL: %s", queue, str(error).partition("\n")[0])
    return worked


def due_turns(sources: list[Source]) -> list[tuple[Source, UUID]]:
    asking = [f"SELECT {number}, * FROM {source.due_workspaces}" for number, source in enumerate(sources)]
    with connection.cursor() as cursor:
        cursor.execute(" UNION ALL ".join(asking), {"now": timezone.now()})
        return [(sources[number], workspace_id) for number, workspace_id in cursor.fetchall()]


def _one_round(queue: Queue) -> bool:
    turns = due_turns(_sources[queue])
    random.shuffle(turns)
    worked = False
    for source, workspace_id in turns:
        with workspace_scope(workspace_id):
            worked |= not stopping.is_set() and source.take_turn()
    return worked


def backoff_seconds(attempts: int, first: float = 2, longest: float = 900) -> float:
    return min(first * 2 ** min(attempts - 1, 20), longest) * random.uniform(1, 1.25)


def due_rows(resolver: str, take_one: Callable[[], bool], per_turn: int = 1) -> Source:
    """`resolver` names a database function that finds the workspaces with rows due by a given time."""

    def take_turn() -> bool:
        taken = 0
        while taken < per_turn and not stopping.is_set() and take_one():
            taken += 1
        return taken > 0

    return Source(f"{resolver}(%(now)s)", take_turn)
