"""Restores a backup. Dropping, loading, migrating and holding the sends are one transaction: all of it, or nothing."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psycopg
from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import DEFAULT_DB_ALIAS, Error, connection, connections, transaction

from nukipa import environment
from nukipa.core.accounts.models import User
from nukipa.core.actors import Actor
from nukipa.core.audit.models import AuditEntry
from nukipa.core.workspaces import hold
from nukipa.core.workspaces.models import Workspace
from nukipa.runtime import schema, secret_key
from nukipa.runtime.backups import archive, loading
from nukipa.runtime.errors import StartupError
from nukipa.runtime.models import Installation
from nukipa.runtime.roles import as_owner, grant_app_role, set_up_app_role

# The sessions of a process that has just been stopped take a moment to end.
SESSIONS_END_SECONDS = 10
# What is replaced may hold the only record of a no. Its hashes still match, since their key is the workspace's own.
REFUSAL = "id, workspace_id, created_at, address_kind, address_hash, reason, source"
SET_REFUSALS_ASIDE = f"CREATE TEMPORARY TABLE refusals ON COMMIT DROP AS SELECT {REFUSAL} FROM consents_suppression"
PUT_REFUSALS_BACK = (
    f"INSERT INTO consents_suppression ({REFUSAL}) SELECT {REFUSAL} FROM refusals "
    "WHERE workspace_id IN (SELECT id FROM workspaces_workspace) ON CONFLICT DO NOTHING"
)


def check_usable(path: Path, backup: archive.Backup) -> None:
    """What can be told without the database."""
    if unknown := schema.newer_migrations(backup.manifest.migrations):
        raise archive.too_new(path, backup.manifest, f"it has the migration {unknown[0]}")
    if environment.secret_key() not in ("", backup.key):
        raise StartupError(
            "NUKIPA_SECRET_KEY is not the key of this backup, so its credentials could not be read. Unset it, or set "
            f"it on every machine to what `unzip -p {path} {archive.KEY}` prints."
        )


def restore(backup: archive.Backup, replace: bool, say: Callable[[str], object]) -> int:
    """Returns the number of workspaces."""
    with secret_key.acting_under(backup.key), as_owner():
        schema.check_server()
        schema.warn_of_plain_locale()
        _refuse_if_in_use()
        try:
            with transaction.atomic():
                schema.lift_timeouts()
                connection.connection.execute("SELECT pg_advisory_xact_lock(%s)", [schema.SCHEMA_LOCK])
                _refuse_if_not_empty(replace)
                count = _put_in_place(backup, say)
                _refuse_if_in_use()
                secret_key.prepare_change(backup.key)
        except (Error, psycopg.Error, OSError) as error:
            cause = str(error).partition("\n")[0]  # The lines after it may quote a row.
            raise StartupError(f"The restore failed, and the database is as it was: {cause}") from error
        secret_key.finish_change(secret_key.fingerprint(backup.key))
        set_up_app_role()
    return count


def _put_in_place(backup: archive.Backup, say: Callable[[str], object]) -> int:
    raw = connection.connection
    say("Loading the data and building its indexes ...")
    has_refusals = "consents_suppression" in connection.introspection.table_names()
    if has_refusals:
        raw.execute(SET_REFUSALS_ASIDE)
    loading.drop_all(raw)
    loading.load(raw, backup.sql)
    if schema.stored_fingerprint() != secret_key.fingerprint(backup.key):
        raise StartupError("The key in this backup is not that of its data. The database is as it was.")
    if schema.pending_migrations():
        say("Bringing it up to this release ...")
        _analyze(raw)
        call_command(_MigrateInOneTransaction(), interactive=False, verbosity=0, skip_checks=True)
    if has_refusals:
        raw.execute(PUT_REFUSALS_BACK)
    count = hold.hold_everywhere(backup.manifest.taken_at)
    _audit(backup.manifest)
    Session.objects.all().delete()  # Some were signed out of after the backup.
    grant_app_role()
    _analyze(raw)
    return count


class _MigrateInOneTransaction(migrate.Command):
    def migration_progress_callback(self, action: str, *args: Any, **kwargs: Any) -> None:
        if action == "apply_success":  # A table cannot be altered while the last migration's checks of it wait.
            connection.check_constraints()


def _audit(manifest: archive.Manifest) -> None:
    details = {"taken_at": manifest.taken_at.isoformat(timespec="seconds"), "release": manifest.release}
    actor = Actor.system("command", label="The operator")
    AuditEntry.objects.bulk_create(
        AuditEntry(workspace_id=workspace_id, action="backup.restored", details=details, **actor.columns())
        for workspace_id in Workspace.objects.values_list("pk", flat=True)
    )


def _analyze(raw: psycopg.Connection) -> None:
    raw.execute(f"ANALYZE {', '.join(map(connection.ops.quote_name, connection.introspection.table_names()))}".encode())


def _refuse_if_in_use() -> None:
    """Finds the processes of other machines, and those started one by one, too."""
    role, deadline = connections.settings[DEFAULT_DB_ALIAS]["USER"], time.monotonic() + SESSIONS_END_SECONDS
    while True:
        connection.connection.execute("SELECT pg_stat_clear_snapshot()")
        sessions = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND usename = %s"
        if not connection.connection.execute(sessions, [role]).rowcount:
            return
        if time.monotonic() > deadline:
            raise StartupError(
                f"Nukipa is running on this database: the role {role} is connected. Stop its web, worker and beat "
                "processes on every machine first."
            )
        time.sleep(0.1)


def _refuse_if_not_empty(replace: bool) -> None:
    """A Nukipa that was started, but never set up, counts as empty."""
    tables = set(connection.introspection.table_names(include_views=True))
    foreign = tables - {"django_migrations", *(model._meta.db_table for model in apps.get_models(True))}
    if foreign and Installation._meta.db_table not in tables:
        raise StartupError(
            f"The database holds tables that are not Nukipa's, such as {min(foreign)}. Restore to an empty one."
        )
    has_data = any(model._meta.db_table in tables and model.objects.exists() for model in (Workspace, User))
    if (foreign or has_data) and not replace:
        raise StartupError(
            "The database is not empty. Restore to a new NUKIPA_HOME or database, or add --replace to delete all "
            "that this one holds."
        )
