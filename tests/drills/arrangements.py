"""The two ways to run Nukipa that are drilled. Each knows its processes by role, and how they come back."""

import secrets
import shutil
import signal
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import httpx2
import psutil
import psycopg

from nukipa.runtime import postgres, valkey
from nukipa.runtime.home import Home
from nukipa.runtime.processes import Child, stop_all
from tests.drills.servers import ExternalServers
from tests.drills.waiting import wait_for
from tests.support.fakes import free_port
from tests.support.processes import NUKIPA, Stack, is_alive

QUEUES = ("quick", "outside", "bulk")
SETTINGS = {"NUKIPA_ALLOW_PRIVATE_HOSTS": "1", "NUKIPA_FORM_RATE": "6000/min"}


def kill(*processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(signal.SIGKILL)
    wait_for("the killed processes to end", lambda: not any(map(is_alive, processes)))


def is_ready(url):
    return httpx2.get(f"{url}/readyz", timeout=30, trust_env=False).is_success


class Embedded:
    """`nukipa up`, which must itself restart whatever dies."""

    name = "embedded"
    WORDS = {
        **{queue: ["nukipa worker", f"--queue {queue}"] for queue in QUEUES},
        "beat": ["nukipa beat"],
        "web": ["nukipa web"],
        "valkey": ["valkey-server"],
        "postgres": ["bin/postgres"],
    }

    def __init__(self, folder):
        self.folder, self.stack = folder, Stack(folder, **SETTINGS)
        self.web_urls, self.team = [self.stack.url], None

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stack.__exit__()

    def create_workspace(self):
        self.team = self.stack.create_workspace("drill")

    def start(self, **environment):
        self.stack.environment |= environment
        self.stack.start()
        self.database_url, self.redis_url = postgres.url(Home(self.stack.home)), valkey.url(Home(self.stack.home))

    def processes(self, role):
        return list(filter(None, [self.stack.child(*self.WORDS[role])]))

    def owner_of(self, role, application_name):
        return self.stack.child(*self.WORDS[role])

    @contextmanager
    def down(self, role, victim, others=()):
        """Kills the victim. A server stays down during the block."""
        with ExitStack() as later:
            if role in ("valkey", "postgres"):
                keeper = victim.parent()
                keeper.suspend()
                later.callback(keeper.resume)
            kill(victim, *others)
            yield
        wait_for(f"a new {role} process", lambda: self.processes(role))

    def logs(self):
        return [*self.folder.glob("*.log"), *self.stack.home.glob("logs/*.log")]


class External:
    """Nine commands that share no folder, as on nine machines. The drill stands in for their service manager."""

    name = "external"

    def __init__(self, folder, replaces_workers=True):
        self.folder, self._replaces_workers, self.team = folder, replaces_workers, None
        self._servers, self._children, self._logs = ExternalServers(), {}, ExitStack()
        self.database_url, self.redis_url = self._servers.database_url, self._servers.redis_url
        ports = [free_port(), free_port()]
        self.web_urls = [f"http://127.0.0.1:{port}" for port in ports]
        self._commands = {
            **{f"web-{number}": ["web", "--port", str(port)] for number, port in enumerate(ports, 1)},
            **{f"{queue}-{number}": ["worker", "--queue", queue] for queue in QUEUES for number in (1, 2)},
            "beat": ["beat"],
        }
        self.environment = SETTINGS | {
            "DATABASE_URL": self.database_url,
            "REDIS_URL": self.redis_url,
            "NUKIPA_SECRET_KEY": secrets.token_urlsafe(48),
            "NUKIPA_BASE_URL": self.web_urls[0],
        }

    def __enter__(self):
        self.folder.mkdir(exist_ok=True)
        try:
            for name in ("postgres", "valkey"):
                self._children[name] = getattr(self._servers, name)(self._log(name))
                self._children[name].keep_running()
            self._wait_for_postgres()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *exception):
        stop_all([child for name, child in self._children.items() if name in self._commands], 10)
        stop_all(self._children.values(), 20)
        self._logs.close()
        self._servers.remove()

    def machine(self, name):
        """For commands with a data folder and a temporary folder of their own."""
        return Stack(self.folder / name, TMPDIR=str(self.folder / name), PGAPPNAME=name, **self.environment)

    def create_workspace(self):
        self.team = self.machine("set-up").create_workspace("drill")
        shutil.rmtree(self.folder / "set-up")

    def start(self, **environment):
        self.environment |= environment
        for name in self._commands:
            self._start(name)
        for url in self.web_urls:
            wait_for("the web processes", lambda url=url: is_ready(url))

    def processes(self, role):
        return [process for name, process in self._running().items() if name.partition("-")[0] == role]

    def owner_of(self, role, application_name):
        return self._running().get(application_name)

    @contextmanager
    def down(self, role, victim, others=()):
        """Kills the victim, and deletes its folder. It stays down during the block."""
        (name,) = [name for name, process in self._running().items() if process == victim]
        kill(victim, *others)
        shutil.rmtree(self.folder / name, ignore_errors=True)
        yield
        if role in QUEUES and not self._replaces_workers:
            return
        if name in self._commands:
            self._start(name)
        elif name == "postgres":
            self._wait_for_postgres()
        else:
            wait_for("Redis to start", lambda: self._children[name].keep_running() is None and self.processes(name))

    def empty_all_folders(self):
        """Returns what was in them."""
        found = [path for name in self._commands for path in (self.folder / name).glob("*")]
        names = [str(each.relative_to(self.folder)) for path in found for each in (path, *path.rglob("*"))]
        for path in found:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        return names

    def logs(self):
        return sorted(self.folder.glob("*.log"))

    def _log(self, name):
        return self._logs.enter_context((self.folder / f"{name}.log").open("ab"))

    def _start(self, name):
        environment, log = self.machine(name).environment, self._log(name)
        if earlier := self._children.get(name):
            earlier.wait_or_kill(0)
        options = {"env": environment, "cwd": self.folder / name, "stdout": log, "stderr": subprocess.STDOUT}
        self._children[name] = Child(name, [NUKIPA, *self._commands[name]], **options)
        self._children[name].keep_running()

    def _wait_for_postgres(self):
        """It refuses to start while a backend of its killed self lives, so it may take several tries."""

        def answers():
            self._children["postgres"].keep_running()
            return psycopg.connect(self.database_url, connect_timeout=5).close() or True

        wait_for("PostgreSQL to start", answers)

    def _running(self):
        found = {name: child._process for name, child in self._children.items()}
        return {name: psutil.Process(each.pid) for name, each in found.items() if each and each.poll() is None}
