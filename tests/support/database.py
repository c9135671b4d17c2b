import threading
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import redis
from django.conf import settings
from django.core.cache import cache
from django.db import connection
from django.test import override_settings

from nukipa.core import work
from nukipa.core.tenancy.scope import scoped_workspace_id, workspace_scope
from nukipa.runtime.roles import owner_connection
from nukipa.runtime.schema import ensure_schema
from nukipa.runtime.services import running_services

KEPT = {"django_migrations", "django_content_type", "auth_permission", "runtime_installation"}


@pytest.fixture(scope="session")
def owner():
    """A connection as the tables' owner, who sees every workspace."""
    quick = override_settings(
        PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
        ALLOWED_HOSTS=[*settings.ALLOWED_HOSTS, "testserver"],
    )
    with running_services(), quick:
        ensure_schema()
        with psycopg.connect(**owner_connection().get_connection_params(), autocommit=True) as raw:
            raw.execute("ALTER DATABASE nukipa SET synchronous_commit = off; SET synchronous_commit = off")
            connection.close()
            yield raw


@pytest.fixture
def db(owner):
    yield
    tables = {row[0] for row in owner.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")}
    # Deleting contacts writes tallies, so those go last.
    owner.execute("; ".join(f"DELETE FROM {table}" for table in [*tables - KEPT, "overview_leadtally"]))
    with redis.Redis.from_url(settings.REDIS_URL) as valkey:
        valkey.flushall()
    cache.clear()


@pytest.fixture
def configure():
    """Changes Django settings for one test."""
    overrides = []

    def change(**values):
        overrides.append(override_settings(**values))
        overrides[-1].enable()

    yield change
    for override in reversed(overrides):
        override.disable()


def run_workers():
    """Does all that is due, through the code that the Celery workers run."""
    with workspace_scope(None):
        while sum(work.drain(queue) for queue in work.Queue):
            pass


def at_once(*actions):
    """Runs the actions together, each on its own connection. Returns their results or exceptions."""
    start, workspace_id = threading.Barrier(len(actions)), scoped_workspace_id()

    def run(action):
        try:
            connection.ensure_connection()
            start.wait()
            with workspace_scope(workspace_id):
                return action()
        except Exception as error:
            return error
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


def database_of(owner):
    tables = owner.execute("SELECT tablename FROM pg_policies WHERE tablename <> 'keys_apikey'").fetchall()
    return {table: sorted(owner.execute(f"SELECT t::text FROM {table} t").fetchall()) for (table,) in tables}
