"""A copy of every table, to see what a request changed and to take it back. That costs far less than building anew."""

from tests.support.database import KEPT

# Any request may write these, even one that is refused.
BOOKKEEPING = {"django_session"}
IGNORED_COLUMN = "last_used_at"

COLUMNS = """
    SELECT table_name, string_agg(quote_ident(column_name), ', ') FROM information_schema.columns
    WHERE table_schema = 'public' AND is_generated = 'NEVER' GROUP BY 1
"""


class Snapshot:
    def __init__(self, owner):
        self._owner = owner
        self._columns = {table: columns for table, columns in owner.execute(COLUMNS) if table not in KEPT}
        owner.execute("; ".join(f"CREATE TEMPORARY TABLE kept_{table} AS TABLE {table}" for table in self._columns))
        # A row that is written gets a new xmin, and one that is deleted lowers the count.
        self._stamps_query = " UNION ALL ".join(
            f"SELECT '{table}', count(*), sum(xmin::text::bigint) FROM {table}" for table in self._columns
        )
        self._clean_at, self._clean_stamps = self._last_write(), self._stamps()

    def _last_write(self):
        return self._owner.execute("SELECT pg_current_snapshot()::text").fetchone()

    def _stamps(self):
        return set(self._owner.execute(self._stamps_query, prepare=True))

    def _written_tables(self):
        if (now := self._last_write()) == self._clean_at:
            return []
        written = [table for table, *_ in self._stamps() - self._clean_stamps]
        self._clean_at = self._clean_at if written else now
        return written

    def rows(self):
        query = " UNION ALL ".join(f"SELECT t::text FROM kept_{table} t" for table in self._columns)
        return [row for (row,) in self._owner.execute(query)]

    def take_back(self):
        """Returns the rows that had come, gone or changed, as text."""
        return self._mend(written) if (written := self._written_tables()) else ""

    def restore(self):
        self._mend(list(self._columns))

    def _mend(self, tables):
        changed = self._put_back(tables)
        # Putting a row back may set off a trigger that writes to another table.
        while (stamps := self._stamps()) != self._clean_stamps:
            again, self._clean_stamps = {table for table, *_ in stamps - self._clean_stamps}, stamps
            if not self._put_back(again):
                break
        self._clean_at = self._last_write()
        return "\n".join(sorted(row for row in changed if row.partition(" ")[0] not in BOOKKEEPING))

    def _put_back(self, tables):
        changed = set()
        with self._owner.transaction():  # Foreign keys are checked at its end.
            for table in sorted(tables):
                columns, row = self._columns[table], f"(to_jsonb(t) - '{IGNORED_COLUMN}')::text"
                others = "t::text NOT IN (SELECT other::text FROM {} other)".format
                new = f"DELETE FROM {table} t WHERE {others(f'kept_{table}')} RETURNING {row}"
                lost = f"SELECT {columns} FROM kept_{table} t WHERE {others(table)}"
                for statement in (new, f"INSERT INTO {table} AS t ({columns}) {lost} RETURNING {row}"):
                    changed ^= {f"{table} {text}" for (text,) in self._owner.execute(statement, prepare=True)}
        return changed
