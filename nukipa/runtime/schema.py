"""Brings the database to the schema of this release."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from nukipa.runtime.errors import StartupError
from nukipa.runtime.home import derive
from nukipa.runtime.models import Installation
from nukipa.runtime.roles import as_owner, set_up_app_role

OLDEST_POSTGRESQL = 15
SCHEMA_LOCK = 0x6E756B697061


def pending_migrations() -> list[str]:
    executor = MigrationExecutor(connection)
    return [str(step) for step, _ in executor.migration_plan(executor.loader.graph.leaf_nodes())]


@contextmanager
def changing_schema() -> Iterator[None]:
    """Acts as the owner, one process at a time, and grants the app role its rights afterwards."""
    with as_owner():
        _check_server()
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
        _check_secret_key()
        yield
        _check_secret_key()
        set_up_app_role()


def ensure_schema() -> None:
    with changing_schema():
        _refuse_newer_schema()
        if not pending_migrations():
            return
        sys.stderr.write("Bringing the database up to date ...\n")
        try:
            call_command(migrate.Command(), interactive=False, verbosity=0, skip_checks=True)
        except DatabaseError as error:
            failed = next(iter(pending_migrations()), "(the last step)")
            raise StartupError(
                f"The migration {failed} failed and was rolled back: {str(error).strip()}\n"
                "Remove that cause and start again. Nukipa needs a database of its own, which the user in "
                "DATABASE_URL owns. `nukipa migrate --traceback` shows more."
            ) from error


def _check_server() -> None:
    connection.ensure_connection()
    info = connection.connection.info
    if info.server_version < OLDEST_POSTGRESQL * 10_000:
        raise StartupError(f"DATABASE_URL must lead to PostgreSQL {OLDEST_POSTGRESQL} or later.")
    if info.parameter_status("server_encoding") != "UTF8":
        raise StartupError("The database in DATABASE_URL must be created with ENCODING 'UTF8'.")
    if not connection.connection.execute("SELECT lower('И') = 'и'").fetchone()[0]:
        sys.stderr.write(
            "The database's locale is plain C, so search ignores case only for Latin letters. "
            "To mend that, create the database with LOCALE 'C.UTF-8'.\n"
        )


def _refuse_newer_schema() -> None:
    loader = MigrationExecutor(connection).loader
    unknown = sorted(
        f"{app}.{name}"
        for app, name in loader.applied_migrations
        if app in loader.migrated_apps and (app, name) not in loader.disk_migrations
    )
    if unknown:
        raise StartupError(
            f"The database was last used by a newer Nukipa (it has the migration {unknown[0]}). "
            "Install that release or a later one."
        )


def _check_secret_key() -> None:
    """With another key, stored credentials would be unreadable and other machines locked out."""
    if Installation._meta.db_table not in connection.introspection.table_names():
        return
    fingerprint = derive(settings.SECRET_KEY, "fingerprint")
    installation, _ = Installation.objects.get_or_create(id=1, defaults={"key_fingerprint": fingerprint})
    if installation.key_fingerprint != fingerprint:
        raise StartupError(
            "This database was set up with another secret key. Set NUKIPA_SECRET_KEY to that key: it is in "
            "secrets/secret_key in the data folder that first used the database. If it is lost, run "
            "`DELETE FROM runtime_installation` as the database's owner, and enter provider credentials anew."
        )
