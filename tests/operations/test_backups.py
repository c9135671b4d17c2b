import io
import json
import random
import subprocess
import zipfile
from datetime import timedelta

import pytest
from django.conf import settings
from django.db import connection

from crm.consents.models import Refusal
from crm.consents.opt_outs import refuse_address
from nukipa.core.actors import Actor
from nukipa.core.connections.services import find_connection
from nukipa.core.files.services import read_file, store_file
from nukipa.runtime import postgres, secret_key
from nukipa.runtime.backups import archive, restoring
from nukipa.runtime.errors import StartupError
from nukipa.runtime.launcher import only_launcher
from nukipa.runtime.schema import ensure_schema
from tests.support.cast import PASSWORD, Api, Browser
from tests.support.database import database_of, run_workers
from tests.support.installations import run
from tests.support.outreach import subjects, write

# What a reader of SQL by the line could take for the end of the rows, or for a statement.
AWKWARD = "Zoë 山田\n\\.\nCOPY public.x (a) FROM stdin;\n\\restrict 100%s\t';"
RIGHTS = """
SELECT proname, has_function_privilege('public', oid, 'EXECUTE'), has_function_privilege(%(app)s, oid, 'EXECUTE')
FROM pg_proc WHERE pronamespace = 'public'::regnamespace
UNION SELECT relname || ' ' || what, has_table_privilege('public', oid, what), has_table_privilege(%(app)s, oid, what)
FROM pg_class, unnest('{SELECT,INSERT,UPDATE,DELETE,TRUNCATE}'::text[]) what
WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' ORDER BY 1, 2, 3
"""
PARTS = """
SELECT indexname FROM pg_indexes WHERE schemaname = 'public' UNION SELECT policyname || qual FROM pg_policies
UNION SELECT conname FROM pg_constraint WHERE connamespace = 'public'::regnamespace
UNION SELECT tgname FROM pg_trigger WHERE NOT tgisinternal UNION SELECT stxname FROM pg_statistic_ext
UNION SELECT relname || relrowsecurity || coalesce(reloptions::text, '') FROM pg_class
WHERE relnamespace = 'public'::regnamespace ORDER BY 1
"""


def rewritten(path, member, change):
    """A sound archive, with one member changed."""
    copy = path.with_name("rewritten.zip")
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == member else source.read(name))
    return copy


def with_manifest(path, **fields):
    return rewritten(path, archive.MANIFEST, lambda text: json.dumps(json.loads(text) | fields))


def test_a_round_trip_keeps_all_and_holds_the_sends(acme, api, rival, smtp, owner, other, tmp_path):
    ada, gone = api.contact(first_name="Ada"), api.contact("gone@example.com")
    api.post(f"contacts/{ada['id']}/notes/", {"text": AWKWARD})
    api.patch(f"contacts/{gone['id']}/", {"email_opted_out": True})
    api.post("connections/", {"provider": "hunter", "credentials": {"api_key": "hunter-secret"}})
    content = random.Random(1).randbytes(2_500_000)
    file = store_file(io.BytesIO(content), "upload.csv", "text/csv", timedelta(days=1))
    waiting = api.post("messages/", {"contact": ada["id"], "channel": "email", "subject": "Waited", "body": "Hi"})
    earlier_session, path = acme.browser("admin"), tmp_path / "backup.zip"

    assert "secret key" in run("backup", path)[1]
    assert path.stat().st_mode & 0o777 == 0o600
    assert "Restored 2 workspaces" in other.run("restore", path)[0]

    with other.connect() as restored:
        ours, theirs = database_of(owner), database_of(restored)
        assert {name for name in ours if ours[name] != theirs[name]} == {"workspaces_workspace", "audit_auditentry"}
        assert restored.execute(PARTS).fetchall() == owner.execute(PARTS).fetchall()
        rights = restored.execute(RIGHTS, {"app": f"{other.name}_app"}).fetchall()
        assert rights == owner.execute(RIGHTS, {"app": "nukipa_app"}).fetchall()
        assert restored.execute("SELECT FROM pg_stats WHERE tablename = 'contacts_contact'").rowcount
    with other.started(), acme.scope():
        assert find_connection("hunter").credentials == {"api_key": "hunter-secret"}
        assert b"".join(read_file(file)) == content
        assert earlier_session.get("/leads/").status_code == 302
        assert Browser().post("/login/", {"username": "admin@acme.example", "password": PASSWORD}).url == "/"
        assert Api(api.key).get("contacts/?q=ada")["results"][0]["id"] == ada["id"]
        assert api.list("audit-log/")[0]["action"] == "backup.restored"
        assert write(api, gone)["status"] == "blocked"
        assert "restored from a backup" in api.get(f"messages/{waiting['id']}/")["reason"]
        assert smtp.messages == []

        api.post("status/release-sends/", {}, 200)
        run_workers()
        assert subjects(smtp) == ["Waited"]
        assert rival.api.get("status/")["sends_held"]


def test_a_restore_over_data_needs_the_flag_and_is_all_or_nothing(acme, backup, other, monkeypatch):
    other.run("restore", backup)
    with other.started(), monkeypatch.context() as patch:
        patch.setattr(restoring, "SESSIONS_END_SECONDS", 0)
        acme.api.contact("later@example.com")
        with acme.scope():
            refuse_address(Actor.system("unsubscribe"), "ada@example.com", Refusal.OPT_OUT)
        with pytest.raises(StartupError, match=f"running on this database.*{other.name}_app"):
            run("restore", backup, "--replace")
    with other.connect() as restored:
        before = database_of(restored)
        with pytest.raises(StartupError, match=r"not empty.*--replace"):
            other.run("restore", backup)
        with pytest.raises(StartupError, match=r"is as it was.*division by zero"):
            other.run("restore", rewritten(backup, archive.DATABASE, lambda sql: sql + b"SELECT 1/0;"), "--replace")
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(restoring.loading, "load", interrupt)
            other.run("restore", backup, "--replace")
        assert database_of(restored) == before
    other.run("restore", backup, "--replace")
    with other.started():
        (ada,) = acme.api.list("contacts/")
        assert ada["email"] == "ada@example.com"
        assert "opted out" in write(acme.api, ada)["reason"]


def interrupt(*arguments):
    raise KeyboardInterrupt


def test_an_older_backup_is_migrated_and_a_cut_off_swap_of_keys_is_finished(acme, backup, other, monkeypatch):
    first_key = other.home.secret("secret_key")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(secret_key, "finish_change", interrupt)
        other.run("restore", backup)
    with other.started(), pytest.raises(StartupError, match="Run the command again"):
        ensure_schema()
    assert other.home.secret("secret_key") == settings.SECRET_KEY
    assert [each.read_text() for each in other.home.folder("secrets").glob("*.former-*")] == [first_key]

    other.run("migrate", "jobs", "0003", "--skip-checks")
    other.run("backup", backup)
    assert "up to this release" in other.run("restore", backup, "--replace")[1]
    with other.started():
        assert Browser().get("/readyz").status_code == 200
        assert acme.api.list("jobs/") == []


def test_a_file_that_cannot_be_restored_is_refused_by_its_cause(backup, other, tmp_path, monkeypatch):
    def refusal(path):
        with pytest.raises(StartupError) as refused:
            other.run("restore", path, "--replace")
        return str(refused.value)

    whole, bad = backup.read_bytes(), tmp_path / "bad"
    middle = len(whole) // 2
    for content, cause in [
        (b"", "not a Nukipa backup"),
        (b"email\nada@example.com\n", "not a Nukipa backup"),
        (b"PK\x05\x06" + bytes(18), "not a Nukipa backup"),
        (whole[:middle], "cut short"),
        (whole[:-1], "cut short"),
        (whole[:middle] + bytes(64) + whole[middle + 64 :], "damaged"),
    ]:
        bad.write_bytes(content)
        assert cause in refusal(bad)
    assert "No such file" in refusal(tmp_path / "missing")
    assert "Is a directory" in refusal(tmp_path)
    assert "damaged" in refusal(with_manifest(backup, taken_at="never"))
    assert "newer Nukipa, release 9.0" in refusal(with_manifest(backup, format=2, release="9.0", migrations=None))
    assert "later.0001_initial" in refusal(with_manifest(backup, migrations=["later.0001_initial"]))
    with other.started(), only_launcher():
        assert "already running" in refusal(backup)
    with other.connect() as target:
        target.execute("CREATE TABLE orders (id int)")
        assert "not Nukipa's, such as orders" in refusal(backup)
        monkeypatch.setenv("NUKIPA_SECRET_KEY", "another-key-" * 5)
        assert "NUKIPA_SECRET_KEY is not the key" in refusal(backup)
        assert target.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall() == [("orders",)]


def test_a_backup_that_cannot_be_right_is_not_written(backup, other, tmp_path, configure, monkeypatch):
    def refusal(path):
        with pytest.raises(StartupError) as refused:
            run("backup", path)
        return str(refused.value)

    earlier, notes = backup.read_bytes(), tmp_path / "notes.txt"
    notes.write_text("Mine")
    assert "not a Nukipa backup" in refusal(notes)
    assert "not a Nukipa backup" in refusal(tmp_path)
    assert "No such file" in refusal(tmp_path / "missing" / "backup.zip")
    with other.started():
        assert "never run" in refusal(backup)

    (failing := tmp_path / "pg_dump").write_text('#!/bin/sh\necho half; echo "broke on: $@" >&2; exit 1\n')
    failing.chmod(0o700)
    monkeypatch.setattr(postgres, "binaries", lambda: tmp_path)
    assert "broke on: --snapshot" in (told := refusal(backup))
    assert settings.DATABASE_OWNER["PASSWORD"] not in told
    configure(SECRET_KEY="another-key-" * 5)
    assert "another secret key" in refusal(backup)
    assert (backup.read_bytes(), notes.read_text(), list(tmp_path.glob(".*"))) == (earlier, "Mine", [])


def test_a_backup_is_of_one_moment(api, owner, tmp_path, monkeypatch):
    def write_then_start(*arguments, start=subprocess.Popen, **options):
        owner.execute("UPDATE contacts_contact SET first_name = 'Afterwards'")
        return start(*arguments, **options)

    api.contact(first_name="Beforehand")
    connection.close()
    monkeypatch.setattr(subprocess, "Popen", write_then_start)
    run("backup", tmp_path / "backup.zip")
    with archive.reading(tmp_path / "backup.zip") as backup:
        assert b"Afterwards" not in backup.sql.read()
    assert api.list("contacts/")[0]["first_name"] == "Afterwards"
