"""A second installation inside this process: its own database, owner, data folder and key."""

import io
import secrets
from contextlib import contextmanager

import psycopg
from django.conf import settings
from django.core.management import call_command
from django.db import connection, connections
from django.test import override_settings

from nukipa.core.tenancy.scope import workspace_scope
from nukipa.runtime.home import Home, derive


def run(*arguments):
    """Runs a command in this process. Returns its standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with workspace_scope(None):
        call_command(*map(str, arguments), stdout=out, stderr=err)
    return out.getvalue(), err.getvalue()


class Installation:
    """Its database is on the tests' server, and its user merely owns it and has CREATEROLE."""

    def __init__(self, folder, database_options=""):
        self.home, self.name, self._options = Home(folder), f"other_{secrets.token_hex(4)}", database_options
        self.host = str(settings.HOME.short_path() / "postgres")
        self.owner = {"USER": f"{self.name}_owner", "PASSWORD": "p@ss word"}
        self._root_password = settings.HOME.service_password("postgres")

    def as_root(self, *statements):
        with psycopg.connect(host=self.host, user="postgres", password=self._root_password, autocommit=True) as root:
            for statement in statements:
                root.execute(statement)

    def __enter__(self):
        self.as_root(
            "CREATE ROLE {USER} LOGIN CREATEROLE PASSWORD '{PASSWORD}'".format(**self.owner),
            f"CREATE DATABASE {self.name} OWNER {self.owner['USER']} {self._options}",
        )
        return self

    def __exit__(self, *exception):
        self.as_root(
            f"DROP DATABASE {self.name} WITH (FORCE)",
            f"DROP ROLE IF EXISTS {self.name}_app",
            f"DROP ROLE {self.owner['USER']}",
        )

    def connect(self):
        user, password = self.owner.values()
        return psycopg.connect(host=self.host, dbname=self.name, user=user, password=password, autocommit=True)

    @contextmanager
    def started(self):
        """As a process of that installation would find things as it starts."""
        key, database = self.home.secret("secret_key"), connections.settings["default"]
        before = dict(database)
        connection.close()
        database.update(NAME=self.name, USER=f"{self.name}_app", PASSWORD=derive(key, "app role"))
        theirs = override_settings(HOME=self.home, SECRET_KEY=key, DATABASE_OWNER=self.owner, EMBEDDED_SERVICES=[])
        try:
            with theirs, workspace_scope(None):
                yield
        finally:
            connection.close()
            database.update(before)

    def run(self, *arguments):
        with self.started():
            return run(*arguments)
