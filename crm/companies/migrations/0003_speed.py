import django.contrib.postgres.indexes
from django.db import migrations

from nukipa.core.operations import AddIndex
from nukipa.core.tenancy.constraints import definer_function

CANDIDATES = """
BEGIN
    RETURN QUERY EXECUTE 'SELECT id FROM companies_company WHERE workspace_id = $1 AND (name_key LIKE $2 OR domain LIKE $2) LIMIT $3'
    USING NULLIF(current_setting('nukipa.workspace', true), '')::uuid, pattern, most;
END
"""


class Migration(migrations.Migration):
    dependencies = [("contacts", "0001_initial"), ("companies", "0002_imports"), ("workspaces", "0010_restore")]

    operations = [
        AddIndex(
            model_name="company",
            index=django.contrib.postgres.indexes.GinIndex(
                fields=["name_key", "domain"], name="company_search", opclasses=["gin_trgm_ops", "gin_trgm_ops"]
            ),
        ),
        definer_function("company_candidates(pattern text, most integer)", CANDIDATES),
    ]
