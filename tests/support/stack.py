"""The whole product, started by `nukipa up` in a folder of its own, and a real browser."""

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
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.cast import PASSWORD
from tests.support.fakes import FakeAnthropic, free_port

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
expect.set_options(timeout=15_000)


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
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(("DJANGO", "PYTHON"))}
        self.environment = inherited | {"NUKIPA_HOME": str(self.home), **environment}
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


@pytest.fixture(scope="session")
def stack(tmp_path_factory):
    """One running Nukipa for the tests that only use it. They keep apart by workspace."""
    settings = {"NUKIPA_ALLOW_PRIVATE_HOSTS": "1", "NUKIPA_FORM_RATE": "6000/min"}
    with Stack(tmp_path_factory.mktemp("stack"), **settings) as running:
        yield running.start()
        assert "Traceback" not in running.output, running.output


@pytest.fixture
def team(stack):
    return stack.new_team()


@pytest.fixture
def live_model(team):
    with FakeAnthropic() as fake:
        connection = {"provider": "anthropic", "credentials": {"api_key": "team-key"}, "config": {"base_url": fake.url}}
        team.post("connections/", connection)
        yield fake


@pytest.fixture(scope="session")
def chromium():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chromium on PATH, or in CHROMIUM.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def new_page(chromium):
    """Opens a browser of its own. A script error or a breach of the content policy fails the test."""
    contexts, faults = [], []

    def open_page(base_url=None, **options):
        contexts.append(
            chromium.new_context(base_url=base_url, **{"viewport": {"width": 1440, "height": 900}} | options)
        )
        page = contexts[-1].new_page()
        page.set_default_timeout(15_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults


def sign_in(page, email):
    page.goto("/login/")
    page.get_by_label("Email").fill(email)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_selector("body[data-connected]")
    return page


def visit(page, path):
    page.goto(path)
    page.wait_for_selector("body[data-connected]")


@pytest.fixture
def rep(team, new_page):
    return sign_in(new_page(team.stack.url), team.email)
