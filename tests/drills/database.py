"""The drill's own way into PostgreSQL, as the tables' owner."""

import threading
from contextlib import contextmanager, suppress

import psycopg
from psycopg.rows import dict_row

from tests.drills.waiting import wait_for

WAITING_FOR_US = """
    SELECT application_name FROM pg_stat_activity WHERE pg_backend_pid() <> pid AND %s = ANY(pg_blocking_pids(pid))
"""
WORK_LEFT = """
    SELECT 'events' FROM events_event WHERE due_at IS NOT NULL
    UNION SELECT 'jobs' FROM jobs_job WHERE due_at IS NOT NULL
    UNION SELECT 'messages' FROM messaging_message WHERE status IN ('pending', 'sending')
    UNION SELECT 'enrolments' FROM sequences_enrollment WHERE ended_at IS NULL
    UNION SELECT 'timers' FROM conversations_timer WHERE executed_at IS NULL AND cancelled_at IS NULL
"""


class Database:
    def __init__(self, url):
        self._url, self._connection, self._lock = url, None, threading.Lock()

    def rows(self, query, *parameters):
        with self._lock:
            if self._connection is None or self._connection.closed:
                self._connection = self._connect(autocommit=True, row_factory=dict_row)
            cursor = self._connection.execute(query, parameters)
            return cursor.fetchall() if cursor.description else []

    def column(self, query, *parameters):
        return [next(iter(row.values())) for row in self.rows(query, *parameters)]

    def work_left(self):
        return self.column(WORK_LEFT)

    @contextmanager
    def barrier(self, table):
        """Stops whoever writes to the table, in mid-transaction. Yields a function that lists their PGAPPNAMEs."""
        holder = wait_for("PostgreSQL", self._connect)
        try:
            holder.execute(f"LOCK TABLE {table} IN SHARE MODE")
            yield lambda pid=holder.info.backend_pid: self.column(WAITING_FOR_US, pid)
        finally:
            holder.close()

    def count_waiting_for_rows(self):
        return len(self.rows("SELECT pid FROM pg_locks WHERE NOT granted AND locktype = 'transactionid'"))

    def keep_a_backend_busy(self, seconds):
        """One that computes does not notice its postmaster's death, and keeps a new one from starting."""
        connection = wait_for("PostgreSQL", self._connect)
        spin = f"DO $$ BEGIN WHILE clock_timestamp() < now() + interval '{seconds} s' LOOP END LOOP; END $$"

        def run():
            with suppress(psycopg.OperationalError), connection:
                connection.execute(spin)

        pid, spinner = connection.info.backend_pid, threading.Thread(target=run, daemon=True)
        spinner.start()
        active = "SELECT pid FROM pg_stat_activity WHERE pid = %s AND state = 'active'"
        wait_for("the backend to be busy", lambda: self.rows(active, pid) or not spinner.is_alive())

    def end_claims_on_messages(self, taken_before):
        self._make_due("messaging_message", "status = 'sending' AND claimed_at < %s", taken_before)

    def end_claims_on_jobs(self):
        self._make_due("jobs_job", "status = 'running'")

    def close(self):
        if self._connection:
            self._connection.close()

    def _make_due(self, table, condition, *parameters):
        claimed = f"SELECT id FROM {table} WHERE {condition} FOR NO KEY UPDATE SKIP LOCKED"
        self.rows(f"UPDATE {table} SET due_at = now() WHERE id IN ({claimed})", *parameters)

    def _connect(self, **options):
        return psycopg.connect(self._url, connect_timeout=10, **options)
