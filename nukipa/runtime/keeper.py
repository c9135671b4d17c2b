"""A small process that keeps one embedded server running for as long as any command uses it.

Each user holds a shared lock, so the server stops after the last of them ends, even by kill -9.
"""

import sys
import time
from pathlib import Path

from nukipa.runtime import postgres, valkey
from nukipa.runtime.errors import StartupError
from nukipa.runtime.home import Home
from nukipa.runtime.locks import FileLock
from nukipa.runtime.processes import Child, stop_all, stop_requested

SERVERS = {"postgres": postgres.server, "valkey": valkey.server}
GIVE_UP_AFTER_QUICK_DEATHS = 5
STOP_GRACE_SECONDS = 20


def keep(name: str, home: Home) -> None:
    stop = stop_requested()
    with FileLock(home.lock_path(f"{name}-users")) as users, FileLock(home.lock_path(name)) as only_keeper:
        if not only_keeper.try_exclusive():
            return
        server: Child = SERVERS[name](home)
        try:
            while not stop.is_set() and not users.try_exclusive():
                server.keep_running()
                if server.quick_deaths >= GIVE_UP_AFTER_QUICK_DEATHS:
                    raise StartupError(f"{name} keeps stopping.")
                time.sleep(0.1)
        finally:
            stop_all([server], STOP_GRACE_SECONDS)


if __name__ == "__main__":
    try:
        keep(sys.argv[1], Home(Path(sys.argv[2])))
    except StartupError as error:
        sys.exit(str(error))
