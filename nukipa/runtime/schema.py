"""Brings the database to the schema of this release."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from nukipa.runtime import secret_key
from nukipa.runtime.errors import StartupError
from nukipa.runtime.models import Installation
from nukipa.runtime.roles import as_owner, set_up_app_role

OLDEST_POSTGRESQL = 15
SCHEMA_LOCK = 0x6E756B697061
PLAIN_LOCALE = "The database's locale is plain C, so search ignores case only for Latin letters."
PLAIN_LOCALE_REMEDY = "Create a database with LOCALE 'C.UTF-8', and move there by `nukipa backup` and `restore`."


def pending_migrations() -> list[str]:
    executor = MigrationExecutor(connection)
    return [str(step) for step, _ in executor.migration_plan(executor.loader.graph.leaf_nodes())]


@contextmanager
def changing_schema() -> Iterator[None]:
    """Acts as the owner, one process at a time, and grants the app role its rights afterwards."""
    with as_owner():
        check_server()
        warn_of_plain_locale()
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [SCHEMA_LOCK])
        check_secret_key()
        yield
        check_secret_key()
        set_up_app_role()


def ensure_schema() -> None:
    with changing_schema():
        refuse_newer_schema()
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


def check_server() -> None:
    connection.ensure_connection()
    info = connection.connection.info
    if info.server_version < OLDEST_POSTGRESQL * 10_000:
        raise StartupError(f"DATABASE_URL must lead to PostgreSQL {OLDEST_POSTGRESQL} or later.")
    if info.parameter_status("server_encoding") != "UTF8":
        raise StartupError("The database in DATABASE_URL must be created with ENCODING 'UTF8'.")


def lift_timeouts() -> None:
    """For this session. A host's limits are meant for requests, and would cut off a backup or a restore."""
    names = ["statement_timeout", "lock_timeout", "transaction_timeout", "idle_in_transaction_session_timeout"]
    connection.connection.execute("SELECT set_config(name, '0', false) FROM pg_settings WHERE name = ANY(%s)", [names])


def has_plain_locale() -> bool:
    return not connection.connection.execute("SELECT lower('И') = 'и'").fetchone()[0]


def warn_of_plain_locale() -> None:
    if has_plain_locale():
        sys.stderr.write(f"{PLAIN_LOCALE} {PLAIN_LOCALE_REMEDY}\n")


def applied_migrations() -> list[str]:
    return sorted(f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations())


def newer_migrations(applied: Iterable[str]) -> list[str]:
    """Those that this release does not have."""
    known = {f"{app}.{name}" for app, name in MigrationLoader(None).disk_migrations}
    return sorted(set(applied) - known)


def refuse_newer_schema() -> None:
    apps = MigrationLoader(None).migrated_apps
    if unknown := newer_migrations(each for each in applied_migrations() if each.partition(".")[0] in apps):
        raise StartupError(
            f"The database was last used by a newer Nukipa (it has the migration {unknown[0]}). "
            "Install that release or a later one."
        )


def stored_fingerprint() -> str | None:
    """Of the key that the database was set up with."""
    if Installation._meta.db_table not in connection.introspection.table_names():
        return None
    return Installation.objects.values_list("key_fingerprint", flat=True).first()


def check_secret_key() -> None:
    """With another key, stored credentials would be unreadable and other machines locked out."""
    if Installation._meta.db_table not in connection.introspection.table_names():
        return
    ours = secret_key.fingerprint(settings.SECRET_KEY)
    installation, _ = Installation.objects.get_or_create(id=1, defaults={"key_fingerprint": ours})
    if installation.key_fingerprint == ours:
        return
    if secret_key.finish_change(installation.key_fingerprint):
        raise StartupError("A restore was cut off at its last step, which is now done. Run the command again.")
    raise StartupError(f"{secret_key.WRONG} {secret_key.WRONG_REMEDY}")
