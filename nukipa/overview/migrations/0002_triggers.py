from collections.abc import Callable
from itertools import pairwise
from typing import Any

from django.db import migrations

from nukipa.core.tenancy.constraints import due_resolver

MINUTES = (2, 3, 4, 5, 7, 10, 13, 16, 20, 25, 30, 40, 50, 60, 75, 90)
HOURS = (2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 24, 30, 36)
DAYS = (2, 3, 4, 5, 7, 10, 14, 21, 30, 45, 60, 90, 135, 200, 300, 450, 600, 900, 1350, 2000, 36500)
LIMITS = [0, 10, 20, 30, 45, 60, 90, *(60 * n for n in MINUTES), *(3600 * n for n in HOURS), *(86400 * n for n in DAYS)]
# Longest first, and negated, so that width_bucket() puts a wait of exactly five minutes within five minutes.
CLASSES = ",".join(f"{low} {high}" for low, high in reversed(list(pairwise(LIMITS))))
STARTS = ",".join(["-Infinity", *(str(-high) for high in reversed(LIMITS[1:-1]))])

WAIT_CLASS = f"""
CREATE FUNCTION wait_class(came timestamptz, answered timestamptz) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN came IS NULL THEN NULL WHEN answered IS NULL THEN 'never'
       ELSE ('{{{CLASSES}}}'::text[])[width_bucket(date_part('epoch', came - answered), '{{{STARTS}}}'::float[])] END
"""

WRITE_CHANGES = """
INSERT INTO overview_leadtally (id, created_at, span, workspace_id, starts, owner_user_id, measure, value, leads, customers)
SELECT gen_random_uuid(), now(), 'change', workspace_id, day, owner_user_id, measure, value,
       sum(leads), sum(leads * (stage = 'customer')::int)
FROM (
    SELECT workspace_id, (created_at AT TIME ZONE 'UTC')::date AS day, owner_user_id, stage,
           coalesce(closing_tier, score_tier, '') AS tier, source, utm_campaign, wait, sum(sign) AS leads
    FROM ({leads}) AS lead WHERE is_spam IS NOT TRUE GROUP BY 1, 2, 3, 4, 5, 6, 7, 8
) AS alike, LATERAL (VALUES {measures}) AS measured(measure, value)
WHERE value IS NOT NULL
GROUP BY workspace_id, day, owner_user_id, measure, value
HAVING sum(leads) <> 0 OR sum(leads * (stage = 'customer')::int) <> 0
"""
WAIT = "('wait', wait)"
ALL_MEASURES = f"('stage', stage::text), ('tier', tier), ('source', source), ('campaign', utm_campaign), {WAIT}"
COUNTED = ("created_at", "owner_user_id", "stage", "closing_tier", "score_tier", "source", "utm_campaign", "is_spam")
COLUMNS = ", ".join(f"lead.{name}" for name in ("workspace_id", *COUNTED))


def contacts(sign: int, rows: str) -> str:
    wait = (
        "SELECT wait_class(created_at, responded_at) FROM routing_firstresponse "
        "WHERE workspace_id = lead.workspace_id AND contact_id = lead.id"
    )
    return f"SELECT {sign} AS sign, {COLUMNS}, ({wait}) AS wait FROM {rows} AS lead"


def waits(sign: int, rows: str) -> str:
    """A wait that is stored before its contact is counted with the contact."""
    lead = "SELECT * FROM contacts_contact WHERE id = wait.contact_id FOR SHARE"
    return (
        f"SELECT {sign} AS sign, {COLUMNS}, wait_class(wait.created_at, wait.responded_at) AS wait "
        f"FROM {rows} AS wait, LATERAL ({lead}) AS lead"
    )


def triggers(table: str, changes: dict[str, str], measures: str, watched: tuple[str, ...]) -> migrations.RunSQL:
    before, after = (", ".join(f"{row}.{name}" for name in watched) for row in ("OLD", "NEW"))
    firing = {
        "insert": "REFERENCING NEW TABLE AS changed FOR EACH STATEMENT",
        "delete": "REFERENCING OLD TABLE AS changed FOR EACH STATEMENT",
        # By row, so that the many updates which change nothing counted cost nothing.
        "update": f"FOR EACH ROW WHEN (({before}) IS DISTINCT FROM ({after}))",
    }
    statements: list[Any] = []
    for event, leads in changes.items():
        statements += [
            # The plan is kept, so one that is made while a table is tiny must not scan it.
            f"CREATE FUNCTION tally_{table}_{event}() RETURNS trigger LANGUAGE plpgsql SET enable_seqscan = off "
            f"AS $$ BEGIN {WRITE_CHANGES.format(leads=leads, measures=measures)}; RETURN NULL; END $$",
            f"CREATE TRIGGER tally_{event} AFTER {event} ON {table} {firing[event]} "
            f"EXECUTE FUNCTION tally_{table}_{event}()",
        ]
    return migrations.RunSQL(statements, [f"DROP FUNCTION tally_{table}_{event} CASCADE" for event in changes])


def by_event(rows: Callable[[int, str], str]) -> dict[str, str]:
    update = f"{rows(-1, '(SELECT OLD.*)')} UNION ALL {rows(1, '(SELECT NEW.*)')}"
    return {"insert": rows(1, "changed"), "delete": rows(-1, "changed"), "update": update}


class Migration(migrations.Migration):
    dependencies = [("overview", "0001_initial"), ("contacts", "0007_retention"), ("routing", "0002_resolver")]

    operations = [
        migrations.RunSQL([WAIT_CLASS], "DROP FUNCTION wait_class"),
        triggers("contacts_contact", by_event(contacts), ALL_MEASURES, COUNTED),
        triggers("routing_firstresponse", by_event(waits), WAIT, ("contact_id", "created_at", "responded_at")),
        migrations.RunSQL(
            [WRITE_CHANGES.format(leads=contacts(1, "contacts_contact"), measures=ALL_MEASURES)],
            "DELETE FROM overview_leadtally",
        ),
        due_resolver("workspaces_with_tally_changes", "overview_leadtally", "span = 'change'", "created_at"),
    ]
