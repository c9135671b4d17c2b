"""Sends hints to the broker from a thread, so that no request waits for it or fails with it."""

import logging
import threading
import time
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, TypeVar

from django.db import transaction

logger = logging.getLogger(__name__)
Hint = TypeVar("Hint", bound=Hashable)

# Gathers a burst, such as the hints of one commit, into one send.
GATHER_SECONDS = 0.01
PAUSE_AFTER_FAILURE_SECONDS = 1

_senders: list["BackgroundSender"] = []


class BackgroundSender(Generic[Hint]):
    """Equal hints that wait together are sent once. Hints may be lost: receivers must also catch up."""

    def __init__(self, name: str, send: Callable[[set[Hint]], None]) -> None:
        self._name = name
        self._send = send
        self._waiting: set[Hint] = set()
        self._is_sending = False
        self._changed = threading.Condition()
        self._thread: threading.Thread | None = None
        _senders.append(self)

    def add_on_commit(self, hint: Hint) -> None:
        transaction.on_commit(partial(self._add, hint))

    def _add(self, hint: Hint) -> None:
        with self._changed:
            self._waiting.add(hint)
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._run, name=self._name, daemon=True)
                self._thread.start()
            self._changed.notify_all()

    def flush(self, timeout: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._waiting and not self._is_sending, timeout)

    def _run(self) -> None:
        is_failing = False
        while True:
            with self._changed:
                self._is_sending = False
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._waiting)
            time.sleep(PAUSE_AFTER_FAILURE_SECONDS if is_failing else GATHER_SECONDS)
            with self._changed:
                hints, self._waiting, self._is_sending = self._waiting, set(), True
            try:
                self._send(hints)
                is_failing = False
            except Exception as error:
                if not is_failing:
                    logger.warning("Cannot send %s through the broker: %s", self._name, type(error).__name__)
                is_failing = True


def flush_all(timeout: float = 2) -> None:
    for sender in _senders:
        sender.flush(timeout)
