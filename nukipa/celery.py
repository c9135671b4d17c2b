"""Celery only carries wake-up calls. The work itself is in rows, so losing the broker loses none."""

import os
import warnings
from typing import Any

from celery import Celery, signals
from celery.exceptions import SecurityWarning
from django.db import close_old_connections

from nukipa.core import work

SWEEP_SECONDS = 3

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "nukipa.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
# Running as root is the operator's choice; each worker need not repeat Celery's advice against it.
warnings.filterwarnings("ignore", category=SecurityWarning)

app = Celery("nukipa")
app.config_from_object("django.conf:settings", namespace="CELERY")
# Celery would otherwise open a new database connection for every task.
app.conf["CELERY_DB_REUSE_MAX"] = 1_000_000
# No task is acknowledged late, so this cancels none. Unset, each loss of the broker logs a page of advice.
app.conf.worker_cancel_long_running_tasks_on_connection_loss = True
app.conf.beat_schedule = {
    **{
        f"Sweep the {queue} queue": {
            "task": work.DRAIN_TASK,
            "args": [queue.value],
            "schedule": SWEEP_SECONDS,
            "options": {"queue": queue.value, "expire_seconds": work.WAKE_EXPIRES_SECONDS},
        }
        for queue in work.Queue
    },
    "Do chores": {
        "task": "nukipa.do_chores",
        "schedule": 300,
        "options": {"queue": work.Queue.QUICK.value, "expire_seconds": 300},
    },
}


@app.task(name=work.DRAIN_TASK)
def drain(queue: str) -> None:
    work.drain(work.Queue(queue))


@app.task(name="nukipa.do_chores")
def do_chores() -> None:
    from nukipa.core.jobs import schedule

    schedule.do_chores()


@signals.task_prerun.connect
def drop_broken_connections(**kwargs: Any) -> None:
    close_old_connections()


@signals.setup_logging.connect
def keep_django_logging(**kwargs: Any) -> None:
    """Having a receiver stops Celery from replacing the logging set-up."""


@signals.worker_shutting_down.connect
def stop_taking_work(**kwargs: Any) -> None:
    work.stopping.set()
