"""A call's priority fades with time. Each entry notes when its own next drops, so a look at the queue redoes few."""

from uuid import UUID

from django.db import connection
from django.utils import timezone

REFRESH = """
UPDATE conversations_callentry AS entry SET priority = fresh.priority, priority_holds_until = fresh.holds_until
FROM (
    SELECT id, points AS priority,
           CASE WHEN points - 0.5 > lasting
                THEN last_inbound_at + ln(30 / (points - 0.5 - lasting)) / ln(2) * interval '24 hours'
           END AS holds_until
    FROM conversations_callentry,
         LATERAL (SELECT confidence * 50 + channel_score * 0.2::float AS lasting) AS part,
         LATERAL (SELECT least(greatest(date_part('epoch', %(now)s - last_inbound_at), 0) / 86400, 100) AS days) AS age,
         LATERAL (SELECT floor(lasting + 30 * power(0.5::float, days) + 0.5) AS points) AS whole
    WHERE {chosen} FOR NO KEY UPDATE OF conversations_callentry SKIP LOCKED
) AS fresh WHERE entry.id = fresh.id
"""


def refresh(entry_id: UUID | None = None) -> None:
    """Of one entry that has changed, or else of all that have faded."""
    chosen = "id = %(id)s" if entry_id else "status = 'open' AND priority_holds_until <= %(now)s"
    # A page need not wait for the disk: what a crash loses here is worked out again.
    unhurried = "" if connection.in_atomic_block else "SET LOCAL synchronous_commit = off;"
    with connection.cursor() as cursor:
        cursor.execute(unhurried + REFRESH.format(chosen=chosen), {"now": timezone.now(), "id": entry_id})
