from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand

from nukipa.celery import app
from nukipa.core.work import THREADS, Queue
from nukipa.runtime import presence
from nukipa.runtime.processes import lower_priority

# On a busy machine, pages come first, and then what a rep is waiting to see.
NICENESS = {Queue.QUICK: 0, Queue.OUTSIDE: 5, Queue.BULK: 10}


class Command(BaseCommand):
    help = "Run only the Celery worker of one queue."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", required=True, choices=Queue.values)

    def handle(self, *args: Any, queue: str, **options: Any) -> None:
        if not settings.EQUAL_PRIORITY:
            lower_priority(NICENESS[Queue(queue)])
        presence.serve_as(presence.worker(queue))
        app.start(
            [
                *("--quiet", "worker", "--queues", queue, "--hostname", f"{queue}@%h"),
                *("--pool", "threads", "--concurrency", str(THREADS[Queue(queue)])),
                *("--without-gossip", "--without-mingle", "--without-heartbeat"),
            ]
        )
