from django.db import migrations

from nukipa.core.tenancy.constraints import definer_function

# A contact goes only if its own timeline, which the app cannot alter, shows that this import made it and that
# nothing but our own judging of it has happened since. All rows that hang on it go along.
UNDO = """
DECLARE
    here uuid := NULLIF(current_setting('nukipa.workspace', true), '')::uuid;
    doomed uuid[];
    link record;
BEGIN
    PERFORM FROM contacts_contact WHERE workspace_id = here AND id = ANY(candidates) ORDER BY id FOR UPDATE;
    doomed := ARRAY(
        SELECT contact_id FROM timeline_activity WHERE workspace_id = here AND contact_id = ANY(candidates)
        GROUP BY contact_id
        HAVING bool_or(kind = 'contact_created' AND body ->> 'import_id' = the_import::text)
            AND bool_and(
                source IN ('scoring', 'classification', 'matcher', 'routing', 'enrichment', 'import_undo')
                OR (source = 'import' AND body ->> 'import_id' IS NOT DISTINCT FROM the_import::text)
            )
    );
    FOR link IN
        SELECT conrelid::regclass AS name, attname FROM pg_constraint
        JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[2]
        WHERE confrelid = 'contacts_contact'::regclass AND contype = 'f'
    LOOP
        EXECUTE format('DELETE FROM %s WHERE workspace_id = $1 AND %I = ANY($2)', link.name, link.attname)
        USING here, doomed;
    END LOOP;
    DELETE FROM contacts_contact WHERE workspace_id = here AND id = ANY(doomed);
    IF cardinality(doomed) > 0 THEN
        INSERT INTO audit_auditentry
            (id, workspace_id, created_at, actor_kind, actor_user_id, actor_label, source, action, details)
        VALUES (
            entry, here, now(), CASE WHEN by_user IS NULL THEN 'system' ELSE 'user' END, by_user, '', 'import_undo',
            'import.contacts_removed', jsonb_build_object('import_id', the_import, 'count', cardinality(doomed))
        );
    END IF;
    RETURN QUERY SELECT unnest(doomed);
END
"""

REFRESH = """
BEGIN
    -- A small sample is enough until autovacuum takes a full one.
    SET LOCAL default_statistics_target = 10;
    ANALYZE (SKIP_LOCKED) contacts_contact, timeline_activity, companies_company, imports_import;
END
"""


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0001_imports"),
        ("timeline", "0001_initial"),
        ("audit", "0001_initial"),
        ("contacts", "0004_imports"),
    ]

    operations = [
        definer_function("undo_imported_contacts(the_import uuid, candidates uuid[], by_user uuid, entry uuid)", UNDO),
        definer_function("refresh_statistics()", REFRESH, returns="void"),
    ]
