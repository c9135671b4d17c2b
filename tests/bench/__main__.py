import argparse
import json
import sys

from tests.bench.importing import measure_imports


def main() -> None:
    parser = argparse.ArgumentParser(prog="bin/bench")
    parser.add_argument("--contacts", type=int, default=100_000, metavar="N", help="rows to import (default 100,000)")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    figures = {"import": measure_imports(arguments.contacts)}
    if arguments.json:
        sys.stdout.write(json.dumps(figures) + "\n")
        return
    for section, named in figures.items():
        sys.stdout.write(f"{section}\n" + "".join(f"  {name:<28}{value:>12,}\n" for name, value in named.items()))


main()
