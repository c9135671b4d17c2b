"""PostgreSQL's version, schema, key and roles. Run as the owner."""

from collections.abc import Iterator

from django.apps import apps
from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections

from nukipa import environment
from nukipa.core.tenancy.constraints import WorkspacePolicy
from nukipa.runtime import roles, schema, secret_key
from nukipa.runtime.doctor.findings import Finding

GUARDED_TABLES = """
SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relrowsecurity
    AND EXISTS (SELECT FROM pg_policy WHERE polrelid = pg_class.oid)
"""


def server() -> Iterator[Finding]:
    schema.check_server()
    if schema.has_plain_locale():
        yield Finding("PostgreSQL", "warning", schema.PLAIN_LOCALE, schema.PLAIN_LOCALE_REMEDY)
    else:
        yield Finding("PostgreSQL", "ok", f"Version {connection.connection.info.parameter_status('server_version')}.")


def migrations() -> Iterator[Finding]:
    schema.refuse_newer_schema()
    if not schema.applied_migrations():
        yield Finding("schema", "warning", "The database is empty.", "`nukipa up` or `nukipa migrate` sets it up.")
    elif pending := schema.pending_migrations():
        detail = f"Migrations are pending: {len(pending)}, from {pending[0]}."
        yield Finding("schema", "fault", detail, "Take a backup, then run `nukipa migrate` or start Nukipa.")
    else:
        yield Finding("schema", "ok", "Current.")


def key() -> Iterator[Finding]:
    source = "NUKIPA_SECRET_KEY" if environment.secret_key() else settings.HOME.secret_path(secret_key.NAME)
    if schema.stored_fingerprint() in (None, secret_key.fingerprint(settings.SECRET_KEY)):
        yield Finding("secret key", "ok", f"From {source}.")
    else:
        yield Finding("secret key", "fault", f"{secret_key.WRONG} It is not in {source}.", secret_key.WRONG_REMEDY)


def app_role() -> Iterator[Finding]:
    name = connections.settings[DEFAULT_DB_ALIAS]["USER"]
    if not roles.app_role_can_log_in():
        remedy = "Run `nukipa migrate`, which sets its password, and allow it password logins in pg_hba.conf."
        yield Finding("app role", "fault", f"The database role {name} cannot log in.", remedy)
        return
    roles.refuse_if_unbound(name)
    yield Finding("app role", "ok", f"{name} is bound by row-level security.")


def policies() -> Iterator[Finding]:
    needed = {
        model._meta.db_table
        for model in apps.get_models()
        if any(isinstance(each, WorkspacePolicy) for each in model._meta.constraints)
    }
    if unguarded := sorted(needed - {name for (name,) in connection.connection.execute(GUARDED_TABLES)}):
        detail = f"Row-level security is off, or has no policy, on {', '.join(unguarded)}."
        remedy = "Stop Nukipa. Run `ALTER TABLE name ENABLE ROW LEVEL SECURITY` on each, or restore a backup."
        yield Finding("policies", "fault", detail, remedy)
    else:
        yield Finding("policies", "ok", f"On for all {len(needed)} tables of workspaces' data.")
