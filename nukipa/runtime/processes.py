"""Child processes that are restarted when they die and never outlive their parent."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

PR_SET_PDEATHSIG = 1
HEALTHY_AFTER_SECONDS = 10
LONGEST_RESTART_DELAY_SECONDS = 5


class Child:
    def __init__(self, name: str, argv: Sequence[str], stop_signal: int = signal.SIGTERM, **popen_options: Any) -> None:
        self.name = name
        self.quick_deaths = 0
        self._argv = argv
        self._stop_signal = stop_signal
        self._popen_options = popen_options
        self._process: subprocess.Popen[bytes] | None = None
        self._started_at = 0.0
        self._start_at = 0.0

    def keep_running(self) -> int | None:
        """Starts the process if it is due. Returns its exit code if it has just died."""
        now = time.monotonic()
        if self._process is None:
            if now >= self._start_at:
                self._start()
            return None
        code = self._process.poll()
        if code is not None:
            self._process = None
            was_healthy = now - self._started_at > HEALTHY_AFTER_SECONDS
            self.quick_deaths = 0 if was_healthy else self.quick_deaths + 1
            self._start_at = now + min(self.quick_deaths * 0.5, LONGEST_RESTART_DELAY_SECONDS)
        return code

    def _start(self) -> None:
        self._started_at = time.monotonic()
        self._process = subprocess.Popen(
            self._argv,
            stdin=subprocess.DEVNULL,
            # Out of the terminal's group, so that Ctrl-C reaches the parent alone and it sets the order.
            start_new_session=True,
            preexec_fn=self._end_with_parent,
            **self._popen_options,
        )

    def _end_with_parent(self) -> None:
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(self._stop_signal))

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.send_signal(self._stop_signal)

    def wait_or_kill(self, deadline: float) -> None:
        if self._process is None:
            return
        try:
            self._process.wait(max(deadline - time.monotonic(), 0))
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def stop_all(children: Iterable[Child], grace_seconds: float) -> None:
    children = list(children)
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + grace_seconds
    for child in children:
        child.wait_or_kill(deadline)


def stop_requested() -> threading.Event:
    """An event that is set, in place of ending the process, by the signals that ask it to stop."""
    event = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # Respect nohup.
            signal.signal(number, lambda *_: event.set())
    return event


@contextmanager
def interrupt_on_sigterm() -> Iterator[None]:
    """Lets work that is half done be cleared away, as after Ctrl-C."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def lower_priority(niceness: int) -> None:
    os.nice(niceness)
    # Linux may share the CPU out among sessions first. One that we do not lead is not ours to change.
    if os.getsid(0) == os.getpid():
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness))
