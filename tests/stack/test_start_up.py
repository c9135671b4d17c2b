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
from django.conf import settings
from playwright.sync_api import expect

from nukipa.runtime import valkey
from nukipa.runtime.home import Home
from tests.support.cast import PASSWORD
from tests.support.processes import Stack, eventually, is_alive

ROOT = Path(__file__).parents[2]


@pytest.fixture
def external_database(owner):
    """A database whose user merely owns it and has CREATEROLE, on the tests' own server."""
    host = str(settings.HOME.short_path() / "postgres")
    with psycopg.connect(
        host=host, user="postgres", password=settings.HOME.service_password("postgres"), autocommit=True
    ) as root:
        root.execute("CREATE ROLE tenant LOGIN CREATEROLE PASSWORD 'p@ss'")
        root.execute("CREATE DATABASE hosted OWNER tenant")
        yield f"postgres://tenant:p%40ss@{host.replace('/', '%2F')}:5432/hosted"
        for statement in ("DATABASE hosted WITH (FORCE)", "ROLE IF EXISTS hosted_app", "ROLE tenant"):
            root.execute(f"DROP {statement}")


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


def test_whatever_dies_is_restarted_and_no_lead_is_lost(tmp_path):
    with Stack(tmp_path) as stack:
        team = stack.create_workspace("acme")  # With no `up`, the command starts and stops the servers itself.
        assert not (stack.home / "postgres/postmaster.pid").exists()
        submit_url = stack.start() and team.post("forms/", {"name": "F"})["submit_url"]

        keeper = stack.child("keeper valkey")
        keeper.suspend()  # So that the broker stays down.
        stack.child("valkey-server").kill()
        assert httpx2.post(submit_url, json={"email": "no-broker@example.com"}).status_code == 200
        assert team.get("contacts/")["results"][0]["lead_score"] is None
        keeper.resume()
        eventually(lambda: team.get("contacts/")["results"][0]["lead_score"] is not None)

        for words in (["worker", "quick"], ["beat"], ["nukipa web"], ["bin/postgres"]):
            victim = stack.child(*words)
            victim.kill()
            eventually(lambda words=words, victim=victim: stack.child(*words) not in (None, victim))
        eventually(lambda: httpx2.post(submit_url, json={"email": "after@example.com"}).status_code == 200)
        eventually(lambda: [each["lead_score"] for each in team.get("contacts/")["results"]] == [27, 27])

        family = stack.processes()
        stack.stop(signal.SIGKILL)
        eventually(lambda: not any(map(is_alive, family)))


def test_external_servers_replace_the_embedded_ones(tmp_path, external_database):
    servers = {"DATABASE_URL": external_database, "REDIS_URL": f"{settings.REDIS_URL}?db=3"}
    with Stack(tmp_path / "first", **servers) as stack:
        with psycopg.connect(external_database, autocommit=True) as tenant:
            tenant.execute("CREATE TABLE timeline_activity (theirs text)")
            failed = stack.run("up", "--port", stack.port, check=False)
            assert all(
                text in failed.stderr for text in ("timeline.0001_initial failed", "already exists", "start again")
            )
            assert "Traceback" not in failed.stderr
            tenant.execute("DROP TABLE timeline_activity")
        team = stack.start().create_workspace("acme")
        contact = team.post("contacts/", {"email": "ada@example.com"})
        eventually(lambda: team.get(f"contacts/{contact['id']}/")["lead_score"])
        assert not (stack.home / "postgres").exists()
        assert "NUKIPA_SECRET_KEY" in Stack(tmp_path / "second", **servers).run("workspace", "list", check=False).stderr
        assert team.get("workspace/")


def test_a_data_folder_of_another_postgresql_version_is_refused(tmp_path):
    stack = Stack(tmp_path)
    (stack.home / "postgres").mkdir(parents=True)
    (stack.home / "postgres/PG_VERSION").write_text("16\n")
    assert "PostgreSQL version 16" in stack.run("workspace", "list", check=False).stderr
