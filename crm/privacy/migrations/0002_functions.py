from django.db import migrations

from nukipa.core.tenancy.constraints import definer_function

HERE = "here uuid := NULLIF(current_setting('nukipa.workspace', true), '')::uuid;"

# These run with their caller's rights.
HELPERS = r"""
CREATE FUNCTION emptied_body(kind text, body jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE RETURN jsonb_strip_nulls(
    jsonb_build_object('erased', true, 'label', body -> 'label', 'state', body -> 'state')
    || CASE
        WHEN kind IN ('stage_change', 'status_change')
            THEN jsonb_build_object('from', body -> 'from', 'to', body -> 'to')
        WHEN kind = 'field_update' AND body -> 'changed' ? 'do_not_contact' THEN jsonb_build_object(
            'changed', jsonb_build_object('do_not_contact', body -> 'changed' -> 'do_not_contact'))
        ELSE '{}' END
);

-- A name is found over a line end, and as JSON escapes it. A number, given as "+44 2079460958", however it is spaced.
CREATE FUNCTION needle_pattern(needles text[]) RETURNS text LANGUAGE sql IMMUTABLE RETURN (
    SELECT string_agg(CASE
        WHEN needle ~ '^\+[0-9]{1,3} [0-9]{7,}$'
            THEN '(?:(?:\+|00)?' || substr(split_part(needle, ' ', 1), 2) || '[ ./-]?)?(?:\(0\) ?)?\(?0?'
            || array_to_string(string_to_array(split_part(needle, ' ', 2), NULL), '[ ()./-]*')
        ELSE replace(
            regexp_replace(regexp_replace(needle, '([^[:alnum:] ])', '\\\1', 'g'), '\\(["\\])', '\\\\?\\\1', 'g'),
            ' ', '(?:\s|\\[nrt])+')
        END, '|')
    FROM unnest(needles) AS needle
    WHERE (length(needle) > 4 AND needle ~ '[@+% ]') OR needle ~ '^[\u3040-\ud7a3]{3,}$'
);

-- Whole words only, so not in mary-ann@ or Smith-Jones. Scripts that are written without spaces end a word anywhere.
CREATE FUNCTION mention_pattern(needles text[]) RETURNS text LANGUAGE sql IMMUTABLE RETURN format(
    '(?:(?<![.%1$s])(?<![%1$s][-+''])|(?<=\\[nrt]))(?:', '0-9a-zA-Z_\u00c0-\u052f\u1e00-\u1fff'
) || needle_pattern(needles) || format(')(?![.-]?[%s])', '0-9a-zA-Z_\u00c0-\u052f\u1e00-\u1fff');

CREATE FUNCTION struck_text(words text, pattern text) RETURNS text LANGUAGE sql IMMUTABLE
RETURN regexp_replace(words, pattern, '[erased]', 'gi');

-- String by string, so that no name or number can break the JSON around it.
CREATE FUNCTION struck_json(whole jsonb, pattern text) RETURNS jsonb LANGUAGE plpgsql IMMUTABLE AS $body$
BEGIN
    RETURN coalesce(CASE jsonb_typeof(whole)
        WHEN 'string' THEN to_jsonb(struck_text(whole #>> '{}', pattern))
        WHEN 'object' THEN (
            SELECT jsonb_object_agg(struck_text(key, pattern), struck_json(value, pattern)) FROM jsonb_each(whole))
        WHEN 'array' THEN (
            SELECT jsonb_agg(struck_json(part, pattern) ORDER BY place)
            FROM jsonb_array_elements(whole) WITH ORDINALITY AS parts (part, place))
    END, whole);
END $body$;

CREATE FUNCTION write_audit(entry uuid, here uuid, by_user uuid, what text, facts jsonb) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    INSERT INTO audit_auditentry
        (id, workspace_id, created_at, actor_kind, actor_user_id, actor_label, source, action, details)
    VALUES (
        entry, here, now(), CASE WHEN by_user IS NULL THEN 'system' ELSE 'user' END, by_user, '', 'privacy', what, facts
    );
END;

CREATE FUNCTION require_policy(here uuid, entity text, deletes boolean) RETURNS void LANGUAGE plpgsql AS $body$
BEGIN
    IF NOT EXISTS (
        SELECT FROM privacy_retentionpolicy WHERE workspace_id = here AND entity_type = entity
        AND enabled AND confirmed_at IS NOT NULL AND (action = 'delete' OR NOT deletes)
    ) THEN
        RAISE EXCEPTION 'No confirmed retention policy allows this.';
    END IF;
END $body$;
"""

# It reaches only contacts that are anonymised already.
REDACT = f"""
DECLARE
    {HERE}
    erased uuid[] := ARRAY(
        SELECT id FROM contacts_contact WHERE workspace_id = here AND id = ANY(ids) AND erased_at IS NOT NULL
    );
BEGIN
    -- A client chooses the key of its own event, so that one may name the person.
    UPDATE timeline_activity
    SET body = emptied_body(kind, body), dedupe_key = CASE WHEN dedupe_key NOT LIKE 'event:%' THEN dedupe_key END
    WHERE workspace_id = here AND contact_id = ANY(erased) AND NOT body ? 'erased';
    UPDATE llm_classification SET factors = '{{}}', next_best_action = NULL
    WHERE workspace_id = here AND contact_id = ANY(erased);
    UPDATE consents_consent SET ip_address = NULL, evidence_url = '', wording = ''
    WHERE workspace_id = here AND contact_id = ANY(erased) AND NOT keeps_proof;
    UPDATE audit_auditentry SET details = details - 'reason'
    WHERE workspace_id = here AND action <> 'contact.erased' AND details ? 'reason' AND details ->> 'contact_id' IN (
        SELECT unnest(erased)::text
        UNION SELECT id::text FROM duplicates_formercontact WHERE workspace_id = here AND contact_id = ANY(erased)
    );
    PERFORM write_audit(entry, here, by_user, 'timeline.redacted', jsonb_build_object('contacts', cardinality(erased)));
END
"""

MENTIONS = f"""
DECLARE
    {HERE}
    pattern text := mention_pattern(needles);
    roughly text := needle_pattern(needles);
    struck integer;
BEGIN
    IF NOT EXISTS (
        SELECT FROM privacy_privacyrequest r JOIN approvals_approval a ON a.id = r.approval_id
        WHERE r.workspace_id = here AND r.contact_id = subject AND r.kind = 'erasure'
        AND r.completed_at IS NULL AND a.decision = 'approved'
    ) THEN
        RAISE EXCEPTION 'No approved erasure allows this.';
    END IF;
    UPDATE audit_auditentry SET details = struck_json(details, pattern)
    WHERE workspace_id = here AND details::text ~* roughly AND struck_json(details, pattern) <> details;
    UPDATE timeline_activity SET body = struck_json(body, pattern)
    WHERE workspace_id = here AND body::text ~* roughly AND struck_json(body, pattern) <> body;
    GET DIAGNOSTICS struck = ROW_COUNT;
    PERFORM write_audit(entry, here, by_user, 'timeline.mentions_redacted', jsonb_build_object('entries', struck));
END
"""

EXPIRE = f"""
DECLARE
    {HERE}
BEGIN
    PERFORM require_policy(here, 'activity', cardinality(deleted) > 0);
    DELETE FROM timeline_activity WHERE workspace_id = here AND id = ANY(deleted);
    UPDATE timeline_activity SET body = emptied_body(kind, body) WHERE workspace_id = here AND id = ANY(emptied);
    PERFORM write_audit(entry, here, NULL, 'timeline.expired',
        jsonb_build_object('deleted', cardinality(deleted), 'emptied', cardinality(emptied)));
END
"""

DELETE = f"""
DECLARE
    {HERE}
    doomed uuid[] := ARRAY(
        SELECT id FROM contacts_contact WHERE workspace_id = here AND id = ANY(ids) AND erased_at IS NOT NULL
    );
    link record;
BEGIN
    PERFORM require_policy(here, 'contact', true);
    FOR link IN
        SELECT conrelid::regclass AS name, attname FROM pg_constraint
        JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[2]
        WHERE confrelid = 'contacts_contact'::regclass AND contype = 'f'
    LOOP
        EXECUTE format('DELETE FROM %s WHERE workspace_id = $1 AND %I = ANY($2)', link.name, link.attname)
        USING here, doomed;
    END LOOP;
    DELETE FROM contacts_contact WHERE workspace_id = here AND id = ANY(doomed);
    PERFORM write_audit(entry, here, NULL, 'contacts.expired', jsonb_build_object('count', cardinality(doomed)));
END
"""


class Migration(migrations.Migration):
    dependencies = [
        ("privacy", "0001_retention"),
        ("contacts", "0007_retention"),
        ("consents", "0003_privacy"),
        ("timeline", "0001_initial"),
        ("audit", "0001_initial"),
        ("llm", "0001_initial"),
        ("duplicates", "0001_workday"),
    ]

    operations = [
        migrations.RunSQL(
            [HELPERS],
            "DROP FUNCTION emptied_body, mention_pattern, needle_pattern, struck_json, struck_text, write_audit, "
            "require_policy",
        ),
        definer_function("redact_contacts(ids uuid[], keeps_proof boolean, by_user uuid, entry uuid)", REDACT, "void"),
        definer_function("redact_mentions(subject uuid, needles text[], by_user uuid, entry uuid)", MENTIONS, "void"),
        definer_function("expire_activities(deleted uuid[], emptied uuid[], entry uuid)", EXPIRE, "void"),
        definer_function("delete_expired_contacts(ids uuid[], entry uuid)", DELETE, "void"),
    ]
