"""The whole product, started by `nukipa up` in a folder of its own."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx2
import psutil

from tests.support.fakes import free_port

ROOT = Path(__file__).parents[2]
# Or a run in an operator's shell would fill their real database.
NOT_INHERITED = ("DJANGO", "PYTHON", "NUKIPA_", "ANTHROPIC_", "CRM_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")
# Other tests keep the machine busy, and would starve workers that yield.
USUAL = {"PYTHONPATH": str(ROOT), "NUKIPA_EQUAL_PRIORITY": "1"}
PASSWORD = "correct-horse-9"
NUKIPA = str(Path(sys.executable).with_name("nukipa"))
MAKE_TEAMS = f"""
import json, secrets
from django.contrib.auth.hashers import make_password
from nukipa.core.accounts.models import User
from nukipa.core.actors import Actor
from nukipa.core.keys.services import create_key
from nukipa.core.tenancy.scope import workspace_scope
from nukipa.core.workspaces.services import create_workspace

teams, password = [], make_password({PASSWORD!r})
for _ in range(30):
    slug = "team-" + secrets.token_hex(4)
    admin = User.objects.create(email="admin@" + slug + ".example", password=password)
    with workspace_scope(create_workspace(slug=slug, admin=admin).pk):
        teams.append([slug, create_key(Actor.system("test"), dict(name="Test", role="admin"))[1]])
print(json.dumps(teams))
"""


def eventually(check, seconds=45):
    deadline = time.monotonic() + seconds
    while True:
        with suppress(httpx2.TransportError):
            if result := check():
                return result
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.1)


class Stack:
    def __init__(self, folder, program=NUKIPA, **environment):
        folder.mkdir(exist_ok=True)
        self.home, self.program, self.port = folder / "home", program, free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = folder / "up.log"
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(NOT_INHERITED)}
        self.environment = inherited | USUAL | {"NUKIPA_HOME": str(self.home), **environment}
        self.process, self._spare_teams = None, []

    def run(self, *arguments, check=True):
        options = {"env": self.environment, "cwd": self.log.parent, "capture_output": True, "text": True}
        done = subprocess.run([self.program, *map(str, arguments)], timeout=180, **options)
        assert not check or done.returncode == 0, done.stderr
        return done

    def start(self, *flags):
        with self.log.open("w") as log:
            argv = [self.program, "up", "--port", str(self.port), *flags]
            self.process = subprocess.Popen(argv, env=self.environment, cwd=self.log.parent, stdout=log, stderr=log)
        eventually(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, 120)
        assert self.process.poll() is None, self.output
        return self

    @property
    def output(self):
        return self.log.read_text()

    def processes(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def child(self, *words):
        """The oldest of our own processes with these words in its command line."""
        for process in sorted(self.processes(), key=lambda process: process.create_time()):
            with suppress(psutil.Error):
                if all(word in " ".join(process.cmdline()) for word in words):
                    return process
        return None

    def stop(self, how=signal.SIGTERM):
        """Returns the processes that are left."""
        if self.process is None or self.process.poll() is not None:
            return []
        family = self.processes()
        self.process.send_signal(how)
        self.process.wait(60)
        return [process for process in family if is_alive(process)]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.stop()
        shutil.rmtree(self.home, ignore_errors=True)

    def create_workspace(self, slug):
        made = self.run(
            "workspace", "create", slug, "--admin", f"admin@{slug}.example", "--password", PASSWORD, "--json"
        )
        return LiveTeam(self, slug, json.loads(made.stdout)["api_key"])

    def new_team(self):
        """Starting a command takes seconds, so teams are made many at a time."""
        if not self._spare_teams:
            self._spare_teams = json.loads(self.run("shell", "--no-imports", "-c", MAKE_TEAMS).stdout)
        return LiveTeam(self, *self._spare_teams.pop())


def is_alive(process):
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class LiveTeam:
    def __init__(self, stack, slug, key):
        self.stack, self.slug, self.email, self.key = stack, slug, f"admin@{slug}.example", key
        headers = {"Authorization": f"Bearer {key}"}
        self.http = httpx2.Client(base_url=f"{stack.url}/api/v1/", headers=headers, timeout=30, trust_env=False)

    def call(self, method, path, body=None):
        response = self.http.request(method, path, json=body)
        assert response.is_success, response.text
        return response.json()

    def get(self, path):
        return self.call("GET", path)

    def post(self, path, body=None):
        return self.call("POST", path, body)
