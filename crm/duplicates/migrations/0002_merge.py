from django.db import migrations

from nukipa.core.tenancy.constraints import definer_function

# It follows the foreign keys, so a table that is added later is moved too.
MERGE = """
DECLARE
    here uuid := NULLIF(current_setting('nukipa.workspace', true), '')::uuid;
    link record;
BEGIN
    PERFORM FROM contacts_contact WHERE workspace_id = here AND id IN (survivor, duplicate) ORDER BY id FOR UPDATE;
    IF (SELECT count(*) FROM contacts_contact WHERE workspace_id = here AND id IN (survivor, duplicate)) <> 2 THEN
        RAISE EXCEPTION 'A merge needs two contacts of this workspace.';
    END IF;
    FOR link IN
        SELECT conrelid::regclass AS name, attname FROM pg_constraint
        JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[2]
        WHERE confrelid = 'contacts_contact'::regclass AND contype = 'f'
    LOOP
        EXECUTE format('UPDATE %s SET %I = $3 WHERE workspace_id = $1 AND %2$I = $2', link.name, link.attname)
        USING here, duplicate, survivor;
    END LOOP;
    DELETE FROM contacts_contact WHERE workspace_id = here AND id = duplicate;
    INSERT INTO audit_auditentry
        (id, workspace_id, created_at, actor_kind, actor_user_id, actor_label, source, action, details)
    VALUES (
        entry, here, now(), CASE WHEN by_user IS NULL THEN 'system' ELSE 'user' END, by_user, '', 'merge',
        'contact.merged', jsonb_build_object('contact_id', survivor, 'duplicate_id', duplicate)
    );
END
"""


class Migration(migrations.Migration):
    dependencies = [("duplicates", "0001_workday"), ("audit", "0001_initial")]

    operations = [
        definer_function(
            "merge_contacts(survivor uuid, duplicate uuid, by_user uuid, entry uuid)", MERGE, returns="void"
        )
    ]
