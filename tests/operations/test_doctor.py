import json
import shutil
from datetime import timedelta
from types import SimpleNamespace

import pytest
import time_machine
from django.test import override_settings
from django.utils import timezone

from nukipa.runtime import presence
from nukipa.runtime.doctor.examination import examine
from nukipa.runtime.home import Home
from tests.support.database import database_of
from tests.support.fakes import Mailbox
from tests.support.installations import Installation
from tests.support.processes import Stack, eventually


def remarks(status="fault"):
    findings = examine()
    assert all(each.remedy for each in findings if each.status != "ok")
    return {each.check: each.detail for each in findings if each.status == status}


@pytest.fixture(autouse=True)
def roomy_disk(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10**11))


def test_a_running_nukipa_is_sound(stack):
    def sound():
        findings = json.loads(stack.run("doctor", "--json", check=False).stdout)["findings"]
        return {each["check"] for each in findings if each["status"] == "ok"}

    checks = {"PostgreSQL", "Valkey", "schema", "secret key", "app role", "policies", "processes", "sends"}
    eventually(lambda: sound() >= checks, 120)  # A worker may still be starting.


def test_it_makes_no_data_folder_and_words_a_bad_setting_like_any_fault(tmp_path):
    stack = Stack(tmp_path)
    assert "has never run here" in stack.run("doctor", check=False).stdout
    assert not stack.home.exists()
    done = Stack(tmp_path, NUKIPA_LOG_FORMAT="xml").run("doctor", "--json", check=False)
    assert (done.returncode, json.loads(done.stdout)["ok"]) == (1, False)
    assert "NUKIPA_LOG_FORMAT must be one of json, plain" in done.stdout


def test_it_tells_a_stopped_nukipa_from_a_stalled_one(api, owner, system_mail, monkeypatch):
    monkeypatch.setattr(presence, "GONE_AFTER_SECONDS", 3600)
    api.contact()
    owner.execute("UPDATE workspaces_workspace SET sends_held = true")
    before = database_of(owner)
    with time_machine.travel(timezone.now() + timedelta(minutes=10)):
        assert remarks("warning").keys() == {"processes", "lag", "sends", "public address"}
        presence.show("web")
        faults = remarks()
    assert faults.keys() == {"processes", "lag"}
    assert "quick worker, outside worker, bulk worker, beat" in faults["processes"]
    assert "events in acme have been due for" in faults["lag"]
    assert (database_of(owner), system_mail.messages) == (before, [])


def test_it_names_what_is_wrong_in_the_database(backup, other):
    def faults_after(statement):
        with other.connect() as theirs:
            theirs.execute(statement)
        with other.started():
            return remarks()

    with other.started():
        assert "empty" in remarks("warning")["schema"]
    other.run("restore", backup)
    other.as_root(f"ALTER ROLE {other.name}_app BYPASSRLS")
    faults = faults_after("ALTER TABLE contacts_contact DISABLE ROW LEVEL SECURITY")
    assert "contacts_contact" in faults["policies"]
    assert "can bypass" in faults["app role"]
    other.as_root(f"ALTER ROLE {other.name}_app NOLOGIN")
    assert "cannot log in" in faults_after("SELECT")["app role"]
    assert "pending" in faults_after("DELETE FROM django_migrations WHERE app = 'sessions'")["schema"]
    other.home.secret_path("secret_key").write_text("another-key-" * 5)
    faults = faults_after("INSERT INTO django_migrations (app, name, applied) VALUES ('jobs', '9999_later', now())")
    assert "newer Nukipa" in faults["schema"]
    assert "another secret key" in faults["secret key"]


def test_it_names_what_is_wrong_around_it(owner, tmp_path, configure, monkeypatch):
    with Mailbox() as stopped:
        configure(HAS_SYSTEM_MAIL=True, EMAIL_HOST="127.0.0.1", EMAIL_PORT=stopped.port)
    configure(BASE_URL="http://crm.example.com")
    with (
        Installation(tmp_path / "home", "TEMPLATE template0 LOCALE_PROVIDER libc LOCALE 'C'") as plain,
        plain.started(),
    ):
        warnings = remarks("warning")
        assert "plain C" in warnings["PostgreSQL"]
        assert "unencrypted" in warnings["public address"]

        plain.as_root(f"ALTER DATABASE {plain.name} ALLOW_CONNECTIONS false")
        plain.home.folder("secrets").chmod(0o755)
        monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=10**6))
        with override_settings(REDIS_URL=f"unix://{tmp_path}/nothing.sock"):
            assert remarks().keys() == {"data folder", "disk space", "PostgreSQL", "Valkey", "system mail"}


def test_a_data_folder_of_another_version_is_told_the_way_across(owner, tmp_path, configure):
    configure(HOME=Home(tmp_path), EMBEDDED_SERVICES=["postgres"])
    (Home(tmp_path).folder("postgres") / "PG_VERSION").write_text("16\n")
    (finding,) = [each for each in examine() if each.status == "fault"]
    assert "PostgreSQL version 16" in finding.detail
    assert "nukipa backup" in finding.remedy
