"""Makes PostgreSQL and Valkey available to a command: the external ones, or else the embedded ones."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

import psycopg
import redis
from django.conf import settings
from django.db import connections

from nukipa.core import background
from nukipa.runtime import postgres
from nukipa.runtime.errors import StartupError
from nukipa.runtime.home import Home
from nukipa.runtime.keeper import STOP_GRACE_SECONDS
from nukipa.runtime.locks import FileLock, is_held_exclusively, is_held_shared
from nukipa.runtime.roles import owner_connection

START_TIMEOUT_SECONDS = 60
UNREACHABLE = (psycopg.OperationalError, redis.RedisError)


def ping_postgres() -> None:
    wrapper = owner_connection()
    psycopg.connect(**wrapper.get_connection_params()).close()


def ping_valkey() -> None:
    with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=3, socket_timeout=3) as client:
        client.ping()


PINGS = {"postgres": ping_postgres, "valkey": ping_valkey}


class EmbeddedService:
    def __init__(self, name: str, home: Home, ping: Callable[[], None]) -> None:
        self.name = name
        self._home = home
        self._ping = ping
        self._keeper: subprocess.Popen[bytes] | None = None

    @contextmanager
    def in_use(self) -> Iterator["EmbeddedService"]:
        try:
            with FileLock(self._home.lock_path(f"{self.name}-users")) as users:
                users.wait_shared()
                self.keep_running()
                yield self
        finally:
            self._wait_for_stop_if_unused()

    def keep_running(self) -> None:
        if self._is_kept():
            return
        with self._home.log_path(self.name).open("ab") as log:
            self._keeper = subprocess.Popen(
                [sys.executable, "-P", "-m", "nukipa.runtime.keeper", self.name, str(self._home.path)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_TIMEOUT_SECONDS
        while True:
            try:
                return self._ping()
            except UNREACHABLE as error:
                if "the database system is" in str(error):  # Recovery after a crash takes what it takes.
                    deadline = time.monotonic() + START_TIMEOUT_SECONDS
                elif "password" in str(error).lower():
                    raise StartupError(
                        f"The embedded {self.name} refuses its password. Put back the file "
                        f"{self._home.path}/secrets/services that belongs to this data folder."
                    ) from error
                if (self._keeper and self._keeper.poll()) or time.monotonic() > deadline:
                    log = self._home.log_path(self.name)
                    last_lines = "\n".join(log.read_text(errors="replace").splitlines()[-5:])
                    raise StartupError(
                        f"The embedded {self.name} did not start: {str(error).splitlines()[0]}\n"
                        f"The end of {log}:\n{last_lines}"
                    ) from error
            self.keep_running()
            time.sleep(0.05)

    def _is_kept(self) -> bool:
        ours_is_alive = self._keeper is not None and self._keeper.poll() is None
        return ours_is_alive or is_held_exclusively(self._home.lock_path(self.name))

    def _wait_for_stop_if_unused(self) -> None:
        deadline = time.monotonic() + STOP_GRACE_SECONDS + 5
        users = self._home.lock_path(f"{self.name}-users")
        while self._is_kept() and not is_held_shared(users) and time.monotonic() < deadline:
            time.sleep(0.03)


@contextmanager
def running_services() -> Iterator[list[EmbeddedService]]:
    if "postgres" in settings.EMBEDDED_SERVICES and (data := settings.HOME.path / "postgres").exists():
        postgres.check_version(data)
    with ExitStack() as stack:
        embedded = [
            stack.enter_context(EmbeddedService(name, settings.HOME, PINGS[name]).in_use())
            for name in settings.EMBEDDED_SERVICES
        ]
        for service in embedded:
            service.wait_until_ready()
        if "postgres" not in settings.EMBEDDED_SERVICES:
            require_external("DATABASE_URL", ping_postgres)
        try:
            yield embedded
        finally:
            background.flush_all()
            with suppress(psycopg.Error):
                connections.close_all()


def require_external(variable: str, ping: Callable[[], None]) -> None:
    try:
        ping()
    except UNREACHABLE as error:
        raise StartupError(
            f"Cannot reach the server in {variable}: {str(error).strip()}\n"
            f"Start it, correct {variable}, or unset it to use the embedded one."
        ) from error
