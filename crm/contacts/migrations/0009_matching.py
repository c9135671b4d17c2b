from django.db import migrations

from nukipa.core.tenancy.constraints import definer_function

ARGUMENTS = "terms text[], also uuid[], all_tags text[], customs jsonb"

# Built as text so that each search is planned for its own values. format() quotes every one of them.
# The trigram index knows nothing of one or two letters within a word, but does know how words start.
CONDITIONS = f"""
CREATE FUNCTION contact_conditions({ARGUMENTS}, needs_the_index boolean) RETURNS text LANGUAGE plpgsql STABLE AS $$
DECLARE
    conditions text := 'true';
    by_word_start boolean := needs_the_index AND cardinality(all_tags) = 0 AND customs = '[]'
        AND (SELECT bool_and(search_fold(each) ~ '^[a-z0-9]{{1,2}}$') FROM unnest(terms) AS each);
    term text;
    alternatives jsonb;
BEGIN
    FOREACH term IN ARRAY terms LOOP
        conditions := conditions || CASE WHEN by_word_start
            THEN format(' AND (search_text LIKE %L OR search_text LIKE %L)', search_fold(term) || '%', '% ' || search_fold(term) || '%')
            ELSE format(' AND search_text LIKE %L', search_pattern(term)) END;
    END LOOP;
    IF cardinality(also) > 0 THEN
        conditions := format('(%s OR id = ANY(%L))', conditions, also);
    END IF;
    IF cardinality(all_tags) > 0 THEN
        conditions := conditions || format(' AND tags @> %L', all_tags);
    END IF;
    FOR alternatives IN SELECT jsonb_array_elements(customs) LOOP
        conditions := conditions || (
            SELECT ' AND (' || string_agg(format('custom @> %L', value), ' OR ') || ')'
            FROM jsonb_array_elements(alternatives)
        );
    END LOOP;
    RETURN conditions;
END $$
"""

KNOWN = """
    ours text := format('workspace_id = %L', NULLIF(current_setting('nukipa.workspace', true), '')::uuid);
    stored real := (SELECT reltuples FROM pg_class WHERE oid = 'contacts_contact'::regclass);
"""

# Null if a walk is best: one in sixty of a sample matches, and the newest match is nearer than half their number.
# It need not be, since one import's tag can lie wholly among the old leads.
CANDIDATES = f"""
DECLARE {KNOWN}
    wanted text := contact_conditions(terms, also, all_tags, customs, false);
    in_sample integer := 0;
    is_common boolean := false;
    ids uuid[];
BEGIN
    IF stored >= long_list THEN
        EXECUTE format(
            'SELECT count(*) FROM contacts_contact TABLESAMPLE SYSTEM (%s) REPEATABLE (0) WHERE %s AND %s',
            least(100 * 600 / greatest(stored, 1), 100), ours, wanted
        ) INTO in_sample;
    END IF;
    IF in_sample >= 10 THEN
        EXECUTE format(
            'SELECT EXISTS(SELECT FROM (SELECT id, search_text, tags, custom FROM contacts_contact WHERE %s '
            'ORDER BY created_at DESC LIMIT %s) AS newest WHERE %s)',
            ours, (in_sample * greatest(stored / 600, 1) / 2)::integer, wanted
        ) INTO is_common;
    END IF;
    IF NOT is_common THEN
        wanted := contact_conditions(terms, also, all_tags, customs, stored >= long_list);
        EXECUTE format('SELECT ARRAY(SELECT id FROM contacts_contact WHERE %s AND %s LIMIT %s)', ours, wanted, most) INTO ids;
    END IF;
    RETURN ids;
END
"""

PLACES = f"""
DECLARE {KNOWN}
    wanted text := contact_conditions(terms, also, all_tags, customs, stored >= long_list);
    places tid[];
BEGIN
    EXECUTE format('SELECT ARRAY(SELECT ctid FROM contacts_contact WHERE %s AND %s)', ours, wanted) INTO places;
    RETURN places;
END
"""

# New entries wait in a list that every search reads, and that PostgreSQL sorts in only once it is large.
TIDY = """
BEGIN
    PERFORM gin_clean_pending_list(name::regclass) FROM unnest('{contact_search,contact_tags,contact_custom}'::text[]) AS name;
END
"""


class Migration(migrations.Migration):
    dependencies = [("contacts", "0008_speed")]

    operations = [
        migrations.RunSQL(["DROP FUNCTION contact_candidates", CONDITIONS]),
        definer_function(f"contact_candidates({ARGUMENTS}, long_list integer, most integer)", CANDIDATES, "uuid[]"),
        definer_function(f"contact_places({ARGUMENTS}, long_list integer)", PLACES, "tid[]"),
        # Stable, so that it sees the rows as the query that calls it does.
        migrations.RunSQL("ALTER FUNCTION contact_places STABLE SET enable_seqscan = off"),
        migrations.RunSQL("ALTER FUNCTION contact_candidates STABLE SET enable_seqscan = off"),
        definer_function("tidy_search_indexes()", TIDY, "void"),
    ]
