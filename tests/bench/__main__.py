import argparse
import json
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.bench.day import measure_day
from tests.bench.importing import measure_imports
from tests.bench.latency import measure_latency
from tests.bench.memory import measure_memory
from tests.bench.paths import measure_paths
from tests.bench.site import populated
from tests.support.enrichment import Apollo
from tests.support.texting import FakeTwilio

PARTS = ("requests", "latency", "day", "memory", "import")
FEWEST_CONTACTS = 20_000


def measure(parts, contacts, folder):
    with ExitStack() as running:
        fakes = {"NUKIPA_APOLLO_BASE_URL": Apollo(), "NUKIPA_TWILIO_BASE_URL": FakeTwilio()}
        addresses = {name: running.enter_context(fake).url for name, fake in fakes.items()}
        site = running.enter_context(populated(folder, contacts, **addresses))
        memory = [measure_memory(site, "idle, after starting")] if "memory" in parts else []
        if "requests" in parts:
            with populated(folder, contacts // 20, **addresses) as small:
                yield from measure_paths(small, site).items()
        if "latency" in parts:
            yield "latency", measure_latency(site)
        if "day" in parts:
            yield "day", measure_day(site)
        if memory:
            yield "memory", [*memory, measure_memory(site, "idle, after this run")]


def told(name, figures):
    rows = [figures] if isinstance(figures, dict) else figures
    if not isinstance(rows[0], dict):
        return f"{name}: {rows}\n"
    lines = [name]
    for row in rows:
        values = "  ".join(f"{key} {value}" for key, value in row.items() if key not in ("work", "is_met"))
        lines.append(f"  {row.get('work', ''):<40}{values}{'' if row.get('is_met', True) else '  MISSED'}")
    return "\n".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(prog="bin/bench")
    parser.add_argument(
        "--contacts",
        type=int,
        default=1_000_000,
        metavar="N",
        help="default 1,000,000; a twentieth of them is compared, and a tenth imported",
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="measure only these parts")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the contacts here, for the next run")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if arguments.contacts < FEWEST_CONTACTS:
        parser.error(f"--contacts must be at least {FEWEST_CONTACTS}.")
    figures = {}
    if set(arguments.only) - {"import"}:
        with TemporaryDirectory() as scratch:
            folder = (arguments.keep or Path(scratch)).resolve()
            folder.mkdir(parents=True, exist_ok=True)
            figures |= measure(arguments.only, arguments.contacts, folder)
    if "import" in arguments.only:
        figures["import"] = measure_imports(arguments.contacts // 10)
    sys.stdout.write(json.dumps(figures) + "\n" if arguments.json else "".join(map(told, figures, figures.values())))


main()
