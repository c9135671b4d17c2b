"""`nukipa import` against a bare COPY of the rows that it made, and against itself at a tenth of the size."""

import csv
import os
import random
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import psycopg
from psycopg import Connection

from nukipa.demo import vocabulary as words
from nukipa.runtime import postgres
from nukipa.runtime.home import Home
from tests.support.processes import Stack

# Only the contacts and their timelines count as the finished rows. The import's own outcome rows, its events
# and its companies are part of what it must pay for.
FINISHED = ("contacts_contact", "timeline_activity")


def write_file(path: Path, rows: int) -> None:
    chance = random.Random(rows)
    with path.open("w", newline="") as out:
        sheet = csv.writer(out)
        sheet.writerow(["First Name", "Last Name", "Email", "Phone", "Company", "Job Title", "City", "Tags", "Fleet"])
        for number in range(rows):
            company = f"{chance.choice(words.COMPANY_STARTS)} {chance.randrange(rows // 150 + 1)}"
            city, area_code, _ = chance.choice(words.CITIES)
            names = [chance.choice(words.FIRST_NAMES), chance.choice(words.LAST_NAMES)]
            email = f"lead{number}@{company.replace(' ', '-').lower()}.example"
            phone = f"({area_code}) 555-01{chance.randrange(100):02}"
            rest = [chance.choice(words.JOB_TITLES), city, chance.choice(words.TAGS), chance.randrange(300)]
            sheet.writerow([*names, email, phone, company, *rest])


def _import(stack: Stack, rows: int) -> tuple[float, int]:
    """Seconds, with the command's start-up, and its peak memory in MB."""
    file = stack.log.with_name("leads.csv")
    write_file(file, rows)
    sys.stderr.write(f"Importing {rows:,} rows ...\n")
    started = time.perf_counter()
    argv = [stack.program, "import", str(file), "--workspace", "bench"]
    with subprocess.Popen(argv, env=stack.environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as command:
        assert command.stdout
        said = command.stdout.read().decode()
        usage = os.wait4(command.pid, 0)[2]
    assert f"{rows:,} created" in said, said
    return time.perf_counter() - started, usage.ru_maxrss // (1024**2 if sys.platform == "darwin" else 1024)


def _bare_copy(owner: Connection, folder: Path) -> float:
    columns = {}
    for table in FINISHED:
        found = owner.execute(
            "SELECT string_agg(attname, ', ') FROM pg_attribute "
            "WHERE attrelid = %s::regclass AND attnum > 0 AND attgenerated = '' AND NOT attisdropped",
            [table],
        ).fetchone()
        columns[table] = found and found[0]
        with (
            owner.cursor().copy(f"COPY {table} ({columns[table]}) TO STDOUT") as rows,
            (folder / table).open("wb") as out,
        ):
            out.writelines(rows)
    owner.execute(f"TRUNCATE {', '.join(FINISHED)} CASCADE")
    owner.execute("ALTER TABLE contacts_contact DISABLE TRIGGER USER")  # The reports' tallies are the import's cost.
    started = time.perf_counter()
    for table in FINISHED:
        with (
            owner.cursor().copy(f"COPY {table} ({columns[table]}) FROM STDIN") as rows,
            (folder / table).open("rb") as file,
        ):
            while chunk := file.read(1 << 20):
                rows.write(chunk)
        seconds_so_far = time.perf_counter() - started
        owner.execute(f"ANALYZE {table}")  # Or the next table's foreign key checks could be planned badly.
        started = time.perf_counter() - seconds_so_far
    return seconds_so_far


def _one_size(rows: int) -> tuple[float, int, float]:
    with TemporaryDirectory() as name, Stack(Path(name)) as stack:
        stack.start().create_workspace("bench")
        seconds, megabytes = _import(stack, rows)
        with psycopg.connect(postgres.url(Home(stack.home)), autocommit=True) as owner:
            return seconds, megabytes, _bare_copy(owner, Path(name))


def measure_imports(rows: int) -> dict[str, float]:
    tenth_seconds, _, tenth_copy_seconds = _one_size(rows // 10)
    seconds, megabytes, copy_seconds = _one_size(rows)
    return {
        "rows": rows,
        "seconds": round(seconds, 1),
        "bare_copy_seconds": round(copy_seconds, 1),
        "times_bare_copy": round(seconds / copy_seconds, 2),
        "tenth_seconds": round(tenth_seconds, 1),
        "tenth_times_bare_copy": round(tenth_seconds / tenth_copy_seconds, 2),
        "times_a_tenth": round(seconds / tenth_seconds, 2),
        "peak_megabytes": megabytes,
    }
