from collections import Counter
from collections.abc import Callable, Iterator
from uuid import UUID

from django.core.exceptions import EmptyResultSet
from django.db import connection, transaction
from django.db.models import QuerySet

from crm.contacts.models import Contact, Selection
from nukipa.core.jobs.run import Run

CHUNK = 250


@transaction.atomic
def select(contacts: QuerySet[Contact]) -> Selection:
    selection = Selection.objects.create()
    try:
        matching, parameters = contacts.order_by().values("id").query.sql_with_params()
    except EmptyResultSet:
        return selection
    with connection.cursor() as cursor:
        cursor.execute(
            f"""
            WITH stored AS (
                INSERT INTO contacts_selectionchunk (id, workspace_id, created_at, selection_id, position, contact_ids)
                SELECT gen_random_uuid(), %s, now(), %s, position, array_agg(id ORDER BY id)
                FROM (SELECT id, (row_number() OVER (ORDER BY id) - 1) / {CHUNK} AS position FROM ({matching}) m) n
                GROUP BY position
                RETURNING cardinality(contact_ids) AS size
            ) SELECT coalesce(sum(size), 0) FROM stored
            """,
            [selection.workspace_id, selection.pk, *parameters],
        )
        selection.count = cursor.fetchone()[0]
    selection.save(update_fields=["count"])
    return selection


def chunks_of(selection: Selection, first: int = 0) -> Iterator[list[UUID]]:
    for position in range(first, -(-selection.count // CHUNK)):
        yield selection.chunks.get(position=position).contact_ids


def for_each_chunk(run: Run, work: Callable[[list[UUID]], object]) -> None:
    """Works through the job's `selection_id`, one transaction a chunk. After a crash it goes on where it was."""
    selection = Selection.objects.get(pk=run.job.arguments["selection_id"])
    for contact_ids in chunks_of(selection, first=-(-run.job.result.get("done", 0) // CHUNK)):
        with run.batch() as result:
            if isinstance(counts := work(contact_ids), Counter):
                result |= {name: result.get(name, 0) + count for name, count in counts.items()}
            result["done"] = result.get("done", 0) + len(contact_ids)
        run.report_count(result["done"], selection.count)
