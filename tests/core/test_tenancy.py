import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import IntegrityError, ProgrammingError, connection, transaction

from crm.contacts.models import Contact
from nukipa.core.tenancy.scope import workspace_scope

ABOVE_WORKSPACES = {"accounts.User", "runtime.Installation"}
OURS = [
    model
    for model in apps.get_models()
    if model.__module__.split(".")[0] in ("nukipa", "crm", "classify", "nurture", "agents")
]
TENANT_MODELS = [model for model in OURS if model._meta.label not in ABOVE_WORKSPACES]


def query(sql, *params):
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall() if cursor.description else None


def test_the_app_role_is_bound_by_row_level_security(db):
    assert query("SELECT rolsuper, rolbypassrls FROM pg_roles WHERE rolname = current_user") == [(False, False)]
    assert query("SELECT tablename FROM pg_tables WHERE pg_has_role(tableowner, 'MEMBER')") == []


def test_every_tenant_table_has_its_policy(db):
    guarded = query(
        "SELECT tablename FROM pg_policies JOIN pg_class ON relname = tablename "
        "WHERE relrowsecurity AND cmd = 'ALL' AND strpos(qual, 'nukipa.workspace') > 0"
    )
    assert sorted(name for (name,) in guarded) == sorted(model._meta.db_table for model in TENANT_MODELS)


def test_foreign_keys_between_tenant_tables_include_the_workspace(db):
    tables = [model._meta.db_table for model in TENANT_MODELS if model._meta.model_name != "workspace"]
    plain = query(
        "SELECT conname FROM pg_constraint WHERE contype = 'f' AND cardinality(conkey) = 1 "
        "AND confrelid::regclass::text = ANY(%s)",
        tables,
    )
    assert plain == []


def test_migrations_match_the_models(db):
    assert call_command("makemigrations", check=True, dry_run=True, verbosity=0) is None


def test_with_no_workspace_nothing_is_read(api):
    api.contact(company_name="Northwind")
    with workspace_scope(None):
        assert [model for model in TENANT_MODELS if model.objects.exists()] == []
        assert query("SELECT contact_candidates('{ada}', '{}', '{}', '[]', 99, 10)") == [([],)]
        assert query("SELECT cardinality(contact_places('{ada}', '{}', '{}', '[]', 99))") == [(0,)]


def test_the_setting_ends_with_its_scope_even_inside_a_transaction(acme, rival):
    acme.api.contact()
    with transaction.atomic():
        assert Contact.objects.count() == 1
        for other in (rival.workspace.pk, None):
            with workspace_scope(other):
                assert Contact.objects.count() == 0
        assert Contact.objects.count() == 1
    with workspace_scope(None):
        assert query("SELECT current_setting('nukipa.workspace', true)") == [("",)]


def test_a_row_cannot_be_written_into_another_workspace(acme, rival):
    with pytest.raises(ProgrammingError, match="row-level security"):
        Contact.objects.create(email="a@example.com", workspace=rival.workspace)


def test_a_row_cannot_point_into_another_workspace(acme, rival):
    theirs = rival.api.post("companies/", {"name": "Theirs"})
    for link in ({"company_id": theirs["id"]}, {"owner_user_id": rival.users["rep"].pk}):
        with pytest.raises(IntegrityError, match="foreign key"):
            Contact.objects.create(email="a@example.com", **link)


@pytest.mark.parametrize("table", ["timeline_activity", "llm_classification", "audit_auditentry"])
@pytest.mark.parametrize("statement", ["UPDATE {} SET created_at = now()", "DELETE FROM {}", "TRUNCATE {}"])
def test_history_is_append_only(acme, table, statement):
    with pytest.raises(ProgrammingError, match="permission denied"):
        query(statement.format(table))


def test_deleting_a_contact_cannot_take_its_timeline_along(api):
    api.contact()
    with pytest.raises(IntegrityError):
        query("DELETE FROM contacts_contact")


def test_owner_functions_are_pinned_and_private(db):
    is_public = "has_function_privilege('public', oid, 'EXECUTE')"
    functions = query(f"SELECT proconfig[1], {is_public} FROM pg_proc WHERE prosecdef")
    assert functions
    assert all(row == ("search_path=public, pg_temp", False) for row in functions)
