"""Runs pg_dump's SQL on a connection of ours, so that it can share a transaction with what must follow it."""

import re
import selectors
from typing import IO

import psycopg

from nukipa.runtime.backups.archive import BLOCK_BYTES

COPY = re.compile(rb"(COPY public\.\S+ .*FROM stdin);\n")
END_OF_ROWS = b"\\.\n"
# Meant for psql; unknown before PostgreSQL 17; there already.
SKIPPED = (b"\\restrict ", b"\\unrestrict ", b"SET transaction_timeout ", b"CREATE SCHEMA public;")
OUR_OBJECTS = """
SELECT object.type, object.identity FROM pg_depend own, pg_identify_object(classid, objid, 0) object
WHERE refclassid = 'pg_namespace'::regclass AND refobjid = 'public'::regnamespace
    AND classid IN ('pg_class'::regclass, 'pg_proc'::regclass, 'pg_type'::regclass)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid) = (own.classid, own.objid) AND deptype IN ('e', 'i'))
ORDER BY object.type <> 'table'
"""


def drop_all(raw: psycopg.Connection) -> None:
    """Extensions stay, and so does the schema: their owner may be the host."""
    for kind, identity in raw.execute(OUR_OBJECTS).fetchall():
        raw.execute(f"DROP {kind} IF EXISTS {identity} CASCADE".encode())


def load(raw: psycopg.Connection, sql: IO[bytes]) -> None:
    statements: list[bytes] = []
    for line in sql:
        if copy := COPY.fullmatch(line):
            raw.execute(b"".join(statements))
            statements.clear()
            _copy_rows(raw, copy[1], sql)
        elif not line.startswith(SKIPPED):
            statements.append(line)
    raw.execute(b"".join(statements))
    raw.execute("RESET search_path; RESET check_function_bodies; RESET row_security")


def _copy_rows(raw: psycopg.Connection, statement: bytes, sql: IO[bytes]) -> None:
    # Frozen rows are marked visible at once, which index-only scans would otherwise wait for a vacuum for.
    with raw.cursor().copy(statement + b" WITH (FREEZE)") as copy:
        block = bytearray()
        for line in sql:
            if line == END_OF_ROWS:
                break
            block += line
            if len(block) >= BLOCK_BYTES:
                copy.write(block)
                block = bytearray()
                _wait_until_sent(raw)
        copy.write(block)


def _wait_until_sent(raw: psycopg.Connection) -> None:
    """libpq would otherwise keep in memory all that the server has not yet taken."""
    with selectors.DefaultSelector() as selector:
        selector.register(raw.pgconn.socket, selectors.EVENT_WRITE)
        while raw.pgconn.flush():
            selector.select(1)
