"""Takes a backup: one snapshot, streamed from pg_dump into the archive."""

import os
import re
import shutil
import subprocess
import tempfile
from importlib import metadata
from pathlib import Path
from typing import IO

import psycopg
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from nukipa.runtime import postgres, schema, secret_key
from nukipa.runtime.backups import archive
from nukipa.runtime.errors import StartupError
from nukipa.runtime.roles import as_owner

# Owners, grants and the like belong to one server. A restore sets its own.
LEFT_OUT = ["owner", "privileges", "comments", "tablespaces", "publications", "subscriptions", "security-labels"]
# Those that only a superuser can create are the host's, not Nukipa's.
OUR_EXTENSIONS = """
SELECT extname FROM pg_extension WHERE extname IN (SELECT name FROM pg_available_extension_versions WHERE trusted)
"""


def take_backup(path: Path) -> archive.Manifest:
    try:
        _refuse_to_overwrite(path)
        with as_owner(), transaction.atomic():
            raw = connection.connection
            raw.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            schema.lift_timeouts()
            manifest = _manifest(raw)
            with archive.writing(path.resolve(), manifest, settings.SECRET_KEY) as sql:
                _dump(raw, sql)
    except OSError as error:
        raise StartupError(f"Cannot write the backup to {path}: {error.strerror}.") from error
    return manifest


def _refuse_to_overwrite(path: Path) -> None:
    if path.exists() and not (path.is_file() and (not path.stat().st_size or archive.starts_like_a_backup(path))):
        raise StartupError(f"{path} exists, and is not a Nukipa backup. Name another file.")


def _manifest(raw: psycopg.Connection) -> archive.Manifest:
    fingerprint = schema.stored_fingerprint()
    if fingerprint is None:
        raise StartupError("Nukipa has never run on this database. Check NUKIPA_HOME and DATABASE_URL.")
    if fingerprint != secret_key.fingerprint(settings.SECRET_KEY):
        raise StartupError(f"{secret_key.WRONG} {secret_key.WRONG_REMEDY}")
    return archive.Manifest(
        format=archive.FORMAT,
        release=metadata.version("nukipa"),
        taken_at=timezone.now(),
        postgresql=raw.info.server_version // 10_000,
        migrations=schema.applied_migrations(),
    )


def _dump(raw: psycopg.Connection, out: IO[bytes]) -> None:
    ((snapshot,),) = raw.execute("SELECT pg_export_snapshot()")
    argv = [
        *(_program(raw), f"--snapshot={snapshot}", "--schema=public", "--encoding=UTF8", "--no-password"),
        *(f'--extension="{name}"' for (name,) in raw.execute(OUR_EXTENSIONS)),
        *(f"--no-{part}" for part in LEFT_OUT),
    ]
    with (
        tempfile.TemporaryFile("w+") as errors,
        subprocess.Popen(argv, env=_environment(), stdout=subprocess.PIPE, stderr=errors) as dump,
    ):
        assert dump.stdout
        try:
            shutil.copyfileobj(dump.stdout, out, archive.BLOCK_BYTES)
        except BaseException:
            dump.kill()
            raise
        if dump.wait():
            errors.seek(0)
            raise StartupError(
                f"No backup was written, because {argv[0]} failed:\n{errors.read().strip()}\n"
                "If the server asks for TLS or is newer than that program, put a pg_dump of its version on PATH."
            )


def _program(raw: psycopg.Connection) -> str:
    """The embedded pg_dump speaks no TLS, and none can read a server newer than itself."""
    server = raw.info.server_version // 10_000
    wants_another = raw.pgconn.ssl_in_use or server > int(postgres.MAJOR_VERSION)
    if wants_another and (installed := shutil.which("pg_dump")):
        version = re.search(r"\d+", subprocess.run([installed, "--version"], capture_output=True, text=True).stdout)
        if version and int(version[0]) >= server:
            return installed
    return str(postgres.binaries() / "pg_dump")


def _environment() -> dict[str, str]:
    """How to connect goes here, because any user can read a command line."""
    given = connection.get_connection_params()
    names = {each.keyword.decode(): each.envvar.decode() for each in psycopg.pq.Conninfo.get_defaults() if each.envvar}
    return {**os.environ, **{names[name]: str(value) for name, value in given.items() if name in names and value}}
