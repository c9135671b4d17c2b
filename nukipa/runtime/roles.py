"""The two database roles: the owner, who migrates, and the app role, which row-level security binds."""

from collections.abc import Iterator
from contextlib import contextmanager

import psycopg
from django.apps import apps
from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.backends.postgresql.base import DatabaseWrapper
from psycopg import sql

from nukipa.runtime.errors import StartupError


def owner_connection() -> DatabaseWrapper:
    return DatabaseWrapper({**connections.settings[DEFAULT_DB_ALIAS], **settings.DATABASE_OWNER})


@contextmanager
def as_owner() -> Iterator[None]:
    """Within this block, this thread's queries run as the owner and see every workspace."""
    previous = connections[DEFAULT_DB_ALIAS]
    connections[DEFAULT_DB_ALIAS] = owner = owner_connection()
    try:
        yield
    finally:
        owner.close()
        connections[DEFAULT_DB_ALIAS] = previous


def app_role_can_log_in() -> bool:
    wrapper = DatabaseWrapper(connections.settings[DEFAULT_DB_ALIAS])
    try:
        psycopg.connect(**wrapper.get_connection_params()).close()
    except psycopg.OperationalError:
        return False
    return True


def set_up_app_role() -> None:
    """Run as the owner."""
    grant_app_role()
    if not app_role_can_log_in():
        name = connections.settings[DEFAULT_DB_ALIAS]["USER"]
        raise StartupError(f"The database role {name} cannot log in. Allow it password logins in pg_hba.conf.")


def grant_app_role() -> None:
    """The part of the set-up that can be done inside a transaction."""
    name = connections.settings[DEFAULT_DB_ALIAS]["USER"]
    try:
        if not app_role_can_log_in():
            _create_or_reset(name, connections.settings[DEFAULT_DB_ALIAS]["PASSWORD"])
        refuse_if_unbound(name)
        with transaction.atomic():
            _grant(sql.Identifier(name))
    except psycopg.errors.InsufficientPrivilege as error:
        raise StartupError(
            f"Cannot set up the database role {name}: {error}\n"
            "The user in DATABASE_URL must own the database and have CREATEROLE."
        ) from error


def _create_or_reset(name: str, password: str) -> None:
    connection.ensure_connection()
    raw = connection.connection
    exists = raw.execute("SELECT FROM pg_roles WHERE rolname = %s", [name]).rowcount
    verifier = raw.pgconn.encrypt_password(password.encode(), name.encode(), b"scram-sha-256").decode()
    statement = "ALTER ROLE {} LOGIN PASSWORD {}" if exists else "CREATE ROLE {} LOGIN PASSWORD {}"
    raw.execute(sql.SQL(statement).format(sql.Identifier(name), verifier))


def refuse_if_unbound(name: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT rolsuper OR rolbypassrls OR pg_has_role(oid, current_user, 'MEMBER') "
            "FROM pg_roles WHERE rolname = %s",
            [name],
        )
        if cursor.fetchone()[0]:
            raise StartupError(
                f"The database role {name} can bypass row-level security, so workspaces would not be kept "
                "apart. Take SUPERUSER, BYPASSRLS and membership of the owner away from it."
            )


def _grant(role: sql.Identifier) -> None:
    raw = connection.connection

    def run(statement: str, *more: sql.Composable) -> None:
        raw.execute(sql.SQL(statement).format(*more, role=role))

    database = sql.Identifier(raw.info.dbname)
    run("GRANT CONNECT, TEMPORARY ON DATABASE {} TO {role}", database)
    run("GRANT USAGE ON SCHEMA public TO {role}")
    run("GRANT USAGE ON ALL SEQUENCES IN SCHEMA public TO {role}")
    run("GRANT SELECT ON django_migrations TO {role}")
    existing = set(connection.introspection.table_names())
    for model in apps.get_models(include_auto_created=True):
        if model._meta.db_table in existing:
            changes = "" if getattr(model, "append_only", False) else ", UPDATE, DELETE"
            table = sql.Identifier(model._meta.db_table)
            run("REVOKE ALL ON {} FROM {role}", table)
            run(f"GRANT SELECT, INSERT{changes} ON {{}} TO {{role}}", table)
    definers = raw.execute(
        "SELECT oid::regprocedure::text FROM pg_proc WHERE prosecdef AND proowner = "
        "(SELECT oid FROM pg_roles WHERE rolname = current_user) AND pronamespace = 'public'::regnamespace"
    )
    for (signature,) in definers.fetchall():
        run("REVOKE ALL ON FUNCTION {} FROM PUBLIC", sql.SQL(signature))  # A backup holds no grants.
        run("GRANT EXECUTE ON FUNCTION {} TO {role}", sql.SQL(signature))
