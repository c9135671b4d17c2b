"""Reads the whole file into a scratch database on disk, and hands it out with each person's rows together.

So a fault anywhere in the file shows before anything is written, and a person's rows are merged at once however
far apart they stand. Otherwise a second run would flip a field back and forth between their values.
"""

import pickle
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import fields
from operator import attrgetter

from crm.imports.reading import ContactFile, Row

BATCH = 2000
REPORT_EVERY = 20_000
# A tuple pickles several times faster than the instance.
_as_tuple = attrgetter(*(field.name for field in fields(Row)))

# A phone that stands alone in some row ties together all who have it, since that row may mean any of them.
IN_ORDER = """
WITH ties AS (
    SELECT email, min(phone) AS phone FROM staged
    WHERE email IS NOT NULL AND phone IN (SELECT phone FROM staged WHERE email IS NULL) GROUP BY email
)
SELECT staged.rowid, min(staged.rowid) OVER (
    PARTITION BY coalesce(ties.phone, staged.email, staged.phone, staged.rowid)
) AS person
FROM staged LEFT JOIN ties USING (email) ORDER BY person, staged.rowid LIMIT -1 OFFSET ?
"""


class Staged:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.count: int = database.execute("SELECT count(*) FROM staged").fetchone()[0]

    def batches(self, skip: int = 0) -> Iterator[list[Row]]:
        batch: list[Row] = []
        previous = None
        for row_id, person in self._database.execute(IN_ORDER, [skip]):
            if len(batch) >= (BATCH if person != previous else 10 * BATCH):
                yield batch
                batch = []
            content = self._database.execute("SELECT content FROM contents WHERE rowid = ?", [row_id]).fetchone()[0]
            batch.append(Row(*pickle.loads(content)))
            previous = person
        if batch:
            yield batch


@contextmanager
def staged(file: ContactFile, report: Callable[[float], object]) -> Iterator[Staged]:
    with closing(sqlite3.connect("")) as database:  # A private file that vanishes with the process.
        database.executescript("CREATE TABLE staged (email, phone); CREATE TABLE contents (content)")
        for count, row in enumerate(file.rows(), start=1):
            database.execute("INSERT INTO staged VALUES (?, ?)", (row.fields.get("email"), row.fields.get("phone")))
            database.execute("INSERT INTO contents VALUES (?)", (pickle.dumps(_as_tuple(row)),))
            if count % REPORT_EVERY == 0:
                report(file.progress())
        yield Staged(database)
