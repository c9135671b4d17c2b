from django.db import migrations

from nukipa.core.tenancy.constraints import definer_function

# Built as text so that each search is planned for its own values. format() quotes every one of them.
CANDIDATES = """
DECLARE
    conditions text := format('workspace_id = %L', NULLIF(current_setting('nukipa.workspace', true), '')::uuid);
    term text;
    alternatives jsonb;
    ids uuid[];
BEGIN
    FOREACH term IN ARRAY terms LOOP
        conditions := conditions || format(' AND search_text LIKE %L', search_pattern(term));
    END LOOP;
    IF cardinality(all_tags) > 0 THEN
        conditions := conditions || format(' AND tags @> %L', all_tags);
    END IF;
    FOR alternatives IN SELECT jsonb_array_elements(customs) LOOP
        conditions := conditions || (
            SELECT ' AND (' || string_agg(format('custom @> %L', value), ' OR ') || ')'
            FROM jsonb_array_elements(alternatives)
        );
    END LOOP;
    EXECUTE format('SELECT ARRAY(SELECT id FROM contacts_contact WHERE %s LIMIT %s)', conditions, most) INTO ids;
    RETURN ids;
END
"""


class Migration(migrations.Migration):
    dependencies = [("contacts", "0001_initial")]

    operations = [
        definer_function(
            "contact_candidates(terms text[], all_tags text[], customs jsonb, most integer)",
            CANDIDATES,
            returns="uuid[]",
        )
    ]
