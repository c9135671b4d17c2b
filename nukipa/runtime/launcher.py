"""`nukipa up`: the web server, the workers and the scheduler, under one parent."""

import errno
import http.client
import logging
import os
import socket
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from django.conf import settings

from nukipa.core.work import Queue
from nukipa.runtime.errors import StartupError
from nukipa.runtime.locks import FileLock, is_held_exclusively
from nukipa.runtime.processes import Child, stop_all
from nukipa.runtime.services import EmbeddedService

logger = logging.getLogger(__name__)

STOP_GRACE_SECONDS = 8
GIVE_UP_AFTER_QUICK_DEATHS = 3
LOOPBACK_FOR = {"0.0.0.0": "127.0.0.1", "::": "::1"}


@dataclass(frozen=True)
class Listener:
    host: str
    port: int

    @property
    def is_on_all_addresses(self) -> bool:
        return self.host in LOOPBACK_FOR

    @property
    def reachable_host(self) -> str:
        return LOOPBACK_FOR.get(self.host, self.host)

    @property
    def url(self) -> str:
        host = self.reachable_host
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"

    def check_free(self) -> None:
        if not 0 < self.port < 65536:
            raise StartupError(f"--port must be between 1 and 65535, not {self.port}.")
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            socket.create_server((self.host, self.port), family=family).close()
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise StartupError(
                    f"Port {self.port} is already in use. Stop the program that has it, or choose another with --port."
                ) from error
            raise StartupError(
                f"Cannot listen on {self.host} port {self.port}: {error.strerror}. "
                "Choose another with --host and --port."
            ) from error

    def answers(self) -> bool:
        try:
            with closing(http.client.HTTPConnection(self.reachable_host, self.port, timeout=2)) as client:
                client.request("GET", "/readyz")
                return client.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False


@contextmanager
def only_launcher() -> Iterator[None]:
    """Keeps `up` and `restore` from running twice, or together, on one data folder."""
    with FileLock(settings.HOME.lock_path("up")) as lock:
        if not lock.try_exclusive():
            if is_held_exclusively(settings.HOME.lock_path("restore")):
                raise StartupError(f"A backup is being restored to the data folder {settings.HOME.path}. Wait for it.")
            raise StartupError(
                f"Nukipa is already running on the data folder {settings.HOME.path}, at "
                f"{settings.HOME.last_address()}. Stop it first, or set NUKIPA_HOME to another folder."
            )
        yield


def is_launched() -> bool:
    lock = settings.HOME.path / "run" / "up.lock"
    return lock.exists() and is_held_exclusively(lock)


def supervise(
    listener: Listener, services: list[EmbeddedService], stop: threading.Event, on_ready: Callable[[], None]
) -> None:
    children = _children(listener)
    is_ready = False
    try:
        while not stop.is_set():
            for service in services:
                service.keep_running()
            for child in children:
                code = child.keep_running()
                if code is None:
                    continue
                if not is_ready and child.quick_deaths >= GIVE_UP_AFTER_QUICK_DEATHS:
                    raise StartupError(f"The {child.name} process does not start. Its error is shown above.")
                logger.warning("The %s process ended with code %s; restarting it.", child.name, code)
            if not is_ready and (is_ready := listener.answers()):
                on_ready()
            time.sleep(0.2)
    finally:
        stop_all(children, STOP_GRACE_SECONDS)


def _children(listener: Listener) -> list[Child]:
    # glibc would otherwise keep a heap for each thread.
    environment = {"MALLOC_ARENA_MAX": "2", **os.environ, "NUKIPA_SUPERVISED": "1"}
    if listener.is_on_all_addresses and not os.environ.get("NUKIPA_BASE_URL"):
        # People will come by names that we cannot know. No link is ever built from the Host header.
        environment.setdefault("NUKIPA_ALLOWED_HOSTS", "*")
    commands = {
        "web": ["web", "--host", listener.host, "--port", str(listener.port)],
        **{f"{queue} worker": ["worker", "--queue", queue] for queue in Queue},
        "beat": ["beat"],
    }
    return [
        Child(name, [sys.executable, "-P", "-m", "nukipa", *arguments], env=environment, stdout=sys.stderr)
        for name, arguments in commands.items()
    ]
