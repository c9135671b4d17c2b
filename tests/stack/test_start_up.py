import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx2
import psycopg
import pytest
import redis
from playwright.sync_api import expect

from nukipa.runtime import valkey
from nukipa.runtime.home import Home
from tests.drills.arrangements import Embedded, External
from tests.drills.drill import SHORT, ends_of_logs, run_drill
from tests.support.cast import PASSWORD
from tests.support.processes import Stack, eventually, is_alive

ROOT = Path(__file__).parents[2]


@pytest.mark.timeout(900)
def test_the_short_drill_on_external_servers(tmp_path):
    with External(tmp_path, replaces_workers=False) as hosted:
        with psycopg.connect(hosted.database_url, autocommit=True) as tenant:
            tenant.execute("CREATE TABLE timeline_activity (theirs text)")
            first = hosted.machine("first")
            failed = first.run("up", "--port", first.port, check=False).stderr
            assert all(text in failed for text in ("timeline.0001_initial failed", "already exists", "start again"))
            assert "Traceback" not in failed
            assert not (first.home / "postgres").exists()
            tenant.execute("DROP TABLE timeline_activity")
        assert run_drill(hosted, SHORT, seed=1)["breaches"] == [], ends_of_logs(hosted)
        stranger = Stack(tmp_path / "stranger", DATABASE_URL=hosted.database_url, REDIS_URL=hosted.redis_url)
        assert "NUKIPA_SECRET_KEY" in stranger.run("workspace", "list", check=False).stderr


@pytest.mark.timeout(900)
def test_the_short_drill_under_up(tmp_path):
    with Embedded(tmp_path) as embedded:
        embedded.create_workspace()  # With no `up`, the command starts and stops the servers itself.
        assert not (embedded.stack.home / "postgres/postmaster.pid").exists()
        assert run_drill(embedded, SHORT, seed=2)["breaches"] == [], ends_of_logs(embedded)
        family = embedded.stack.processes()
        embedded.stack.stop(signal.SIGKILL)
        eventually(lambda: not any(map(is_alive, family)))


def test_from_a_wheel_to_the_first_admin_and_back_to_no_process(tmp_path, new_page):
    uv = Path(sys.executable).with_name("uv")
    subprocess.run(
        [
            uv,
            "pip",
            "install",
            "-q",
            "--no-deps",
            "--compile-bytecode",
            "-p",
            sys.executable,
            "--target",
            tmp_path / "site",
            ROOT,
        ],
        check=True,
    )
    assert (tmp_path / "site/nukipa/templates/app.html").exists()
    long_name = tmp_path / ("a folder with a name too long for any socket " * 2)
    with Stack(long_name, PYTHONPATH=str(tmp_path / "site")) as stack:
        assert str(tmp_path / "site") in stack.run("findstatic", "css/base.css").stdout
        stack.start("--demo")
        page = new_page(timezone_id="Europe/Berlin", locale="de-DE")
        page.goto(link := re.search(r"http\S+/setup/\S+", stack.output)[0])
        expect(page.get_by_label("Phone region")).to_have_value("DE")
        for label, text in (("Email", "me@example.com"), ("Password", PASSWORD), ("Workspace name", "Ours")):
            page.get_by_label(label).fill(text)
        page.get_by_role("button", name="Start").click()
        expect(page.get_by_text("Demo workspace")).to_be_visible()
        assert httpx2.get(link).status_code == 404
        assert "200 leads" in page.goto(f"{stack.url}/leads/").text()
        assert stack.stop(signal.SIGINT) == []
        assert stack.process.returncode == 0
        assert "Traceback" not in stack.output


def test_a_second_up_and_a_busy_port_name_the_remedy(stack, tmp_path):
    second = stack.run("up", "--port", stack.port + 1, check=False)
    assert second.returncode == 1
    assert all(text in second.stderr for text in ("already running", stack.url, "NUKIPA_HOME"))
    with socket.create_server(("127.0.0.1", 0)) as busy:
        refused = Stack(tmp_path).run("up", "--port", busy.getsockname()[1], check=False)
    assert re.fullmatch(r"nukipa: Port \d+ is already in use.*--port\.\n", refused.stderr)


@pytest.mark.parametrize("name", ["DATABASE_URL", "REDIS_URL", "NUKIPA_BASE_URL", "NUKIPA_API_RATE", "EMAIL_URL"])
def test_a_bad_variable_is_named(tmp_path, name):
    assert Stack(tmp_path, **{name: "nonsense"}).run("up", check=False).stderr.startswith(f"nukipa: {name} must")


def test_the_embedded_servers_are_private(stack):
    home = Home(stack.home)
    listeners = [
        each.laddr.port
        for process in stack.processes()
        if is_alive(process)
        for each in process.net_connections()
        if each.status == "LISTEN"
    ]
    assert listeners == [stack.port]
    with pytest.raises(psycopg.OperationalError, match="password"):
        psycopg.connect(host=str(home.short_path() / "postgres"), user="postgres")
    with pytest.raises(redis.AuthenticationError):
        redis.Redis.from_url(re.sub(":[0-9a-f]+@", "", valkey.url(home))).ping()
    assert [
        path for path in [*stack.home.iterdir(), *(stack.home / "secrets").iterdir()] if path.stat().st_mode & 0o077
    ] == []


def test_a_data_folder_of_another_postgresql_version_is_refused(tmp_path):
    stack = Stack(tmp_path)
    (stack.home / "postgres").mkdir(parents=True)
    (stack.home / "postgres/PG_VERSION").write_text("16\n")
    assert "PostgreSQL version 16" in stack.run("workspace", "list", check=False).stderr
