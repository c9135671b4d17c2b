"""Policies and composite foreign keys, as constraints that migrations pick up like any other."""

from typing import Any

from django.db import migrations, models
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

from nukipa.core.tenancy.scope import CURRENT_WORKSPACE_SQL


class DeferredConstraint(models.BaseConstraint):
    """Created at the end of its migration, when all that it refers to exists."""

    def __init__(self, *, name: str, **options: str) -> None:
        super().__init__(name=name)
        self.options = options

    def statement(self, table: str) -> str:
        raise NotImplementedError

    def create_sql(self, model: Any, schema_editor: BaseDatabaseSchemaEditor | None) -> Any:
        assert schema_editor
        schema_editor.deferred_sql.append(self.statement(model._meta.db_table))

    def constraint_sql(self, model: Any, schema_editor: BaseDatabaseSchemaEditor | None) -> Any:
        return self.create_sql(model, schema_editor)

    def validate(self, *args: Any, **kwargs: Any) -> None:
        """The database enforces these."""

    def deconstruct(self) -> Any:
        path, args, kwargs = super().deconstruct()
        return path, args, {**kwargs, **self.options}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DeferredConstraint) and self.deconstruct() == other.deconstruct()


class WorkspacePolicy(DeferredConstraint):
    def statement(self, table: str) -> str:
        column = self.options.get("column", "workspace_id")
        return (
            f"ALTER TABLE {table} ENABLE ROW LEVEL SECURITY; "
            f"CREATE POLICY {self.name} ON {table} USING ({column} = {CURRENT_WORKSPACE_SQL})"
        )

    def remove_sql(self, model: Any, schema_editor: BaseDatabaseSchemaEditor | None) -> Any:
        return f"DROP POLICY {self.name} ON {model._meta.db_table}"


class SameWorkspace(DeferredConstraint):
    """Foreign keys ignore row-level security, so this one includes the workspace."""

    def statement(self, table: str) -> str:
        return (
            f"ALTER TABLE {table} ADD CONSTRAINT {self.name} "
            f"FOREIGN KEY (workspace_id, {self.options['column']}) REFERENCES {self.options['references']} "
            "DEFERRABLE INITIALLY DEFERRED"
        )

    def remove_sql(self, model: Any, schema_editor: BaseDatabaseSchemaEditor | None) -> Any:
        return f"ALTER TABLE {model._meta.db_table} DROP CONSTRAINT {self.name}"


def definer_function(signature: str, body: str, returns: str = "SETOF uuid") -> migrations.RunSQL:
    """A PL/pgSQL function that runs as the owner. Keep it narrow: it is not bound by any policy."""
    return migrations.RunSQL(
        [
            f"CREATE OR REPLACE FUNCTION {signature} RETURNS {returns} LANGUAGE plpgsql "
            f"SECURITY DEFINER SET search_path = public, pg_temp AS $body$ {body} $body$",
            f"REVOKE ALL ON FUNCTION {signature} FROM PUBLIC",
        ],
        f"DROP FUNCTION {signature}",
    )


def resolver(signature: str, query: str) -> migrations.RunSQL:
    """For what must be found before a workspace is known. It returns ids only."""
    return definer_function(signature, f"BEGIN RETURN QUERY {query}; END")


def due_resolver(name: str, table: str, condition: str = "true", column: str = "due_at") -> migrations.RunSQL:
    """Finds the workspaces with a row due by a given time, by one look into an index for each."""
    earliest = f"SELECT min({column}) FROM {table} WHERE workspace_id = w.id AND {condition}"
    return resolver(f"{name}(timestamptz)", f"SELECT w.id FROM workspaces_workspace w WHERE ({earliest}) <= $1")
