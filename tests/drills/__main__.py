import argparse
import json
import shutil
import signal
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.drills.arrangements import Embedded, External
from tests.drills.drill import FULL, SHORT, ends_of_logs, run_drill


def drill(name, arguments):
    with TemporaryDirectory(prefix="nukipa-drill-") as temporary:
        folder = Path(temporary)
        arrangement = Embedded(folder) if name == "embedded" else External(folder, replaces_workers=not arguments.short)
        with arrangement:
            report = None
            try:
                return (report := run_drill(arrangement, SHORT if arguments.short else FULL, arguments.seed))
            finally:
                if arguments.logs:
                    (arguments.logs / name).mkdir(parents=True, exist_ok=True)
                    for log in arrangement.logs():
                        shutil.copy(log, arguments.logs / name)
                elif report is None or report["breaches"]:
                    sys.stderr.write(ends_of_logs(arrangement))


def as_text(name, report):
    lines = [f"{name}: {'FAILED' if report['breaches'] else 'passed'} in {report['seconds']} s"]
    for check in report["checks"]:
        words = check["name"].replace("_", " ")
        lines.append(f"  {words:<42}{check['cases']:>6,} cases{len(check['breaches']):>5,} breaches")
        lines += [f"    {breach}" for breach in check["breaches"][:10]]
    for title in ("answers", "messages", "seconds_to_recover"):
        figures = "; ".join(f"{key} {value}" for key, value in report[title].items() if value)
        lines += [f"  {title.replace('_', ' ')}: {figures}"] if figures else []
    return "\n".join(lines) + "\n"


def main():
    parser = argparse.ArgumentParser(prog="bin/drill", description="Kills each part of Nukipa under load.")
    parser.add_argument("--only", choices=["embedded", "external"], help="one arrangement (default both)")
    parser.add_argument("--short", action="store_true", help="one round, with no wait for claims to lapse")
    parser.add_argument("--seed", type=int, default=1, help="decides the leads' habits and pace (default 1)")
    parser.add_argument("--logs", type=Path, metavar="FOLDER", help="keep the processes' logs there")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it, too, stops all that was started.
    reports = {
        name: drill(name, arguments) for name in ([arguments.only] if arguments.only else ["embedded", "external"])
    }
    if arguments.json:
        sys.stdout.write(json.dumps({"seed": arguments.seed, **reports}) + "\n")
    else:
        sys.stdout.writelines(as_text(name, report) for name, report in reports.items())
    return int(any(report["breaches"] for report in reports.values()))


sys.exit(main())
