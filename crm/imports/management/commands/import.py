import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Q

from crm.imports import running, services
from crm.imports.models import Outcome, Phase
from crm.imports.options import CLEANERS, clean_options
from nukipa.core.actors import Actor
from nukipa.core.ids import new_id
from nukipa.core.jobs.models import JobStatus
from nukipa.core.jobs.runner import claim, run_claimed
from nukipa.core.workspaces.commands import inside_workspace

COMMAND = Actor.system("command", label="The import command")
COUNTED = ("created", "updated", "unchanged")


class Command(BaseCommand):
    help = "Import contacts from a CSV, TSV, XLSX, XLS, ODS, JSON or JSON Lines file."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--workspace", required=True, metavar="SLUG")
        parser.add_argument("--region", help="for phones with no country code (default: the workspace's)")
        parser.add_argument("--encoding", help="where the file leaves it open, such as cp1252")
        parser.add_argument("--date-order", choices=["dmy", "mdy"])
        parser.add_argument("--sheet")
        parser.add_argument("--mapping", help='JSON from column number to field, such as {"0": "email"}')
        parser.add_argument("--tags", help="added to every row, with commas between them")
        parser.add_argument("--clear-blanks", action="store_true", help="a blank cell clears the stored value")
        parser.add_argument("--classify", action="store_true", help="one AI call for each new or changed lead")
        parser.add_argument("--enroll", action="store_true", help="match the leads to sequences, which message them")
        parser.add_argument("--consents", help="consent types that they granted, with commas between them")
        parser.add_argument("--consent-wording")
        parser.add_argument("--dry-run", action="store_true", help="write nothing")
        parser.add_argument("--json", action="store_true", dest="as_json")

    def handle(self, *args: Any, file: Path, workspace: str, dry_run: bool, as_json: bool, **options: Any) -> None:
        given = {name: options[name] for name in CLEANERS if options.get(name)}
        self.last_progress = -1
        try:
            with inside_workspace(workspace):
                outcome = self.preview(file, given) if dry_run else self.run_import(file, given)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        if as_json:
            self.stdout.write(json.dumps(outcome, cls=DjangoJSONEncoder))
            return
        for heading, name in (("Rejected", "rejected"), ("Warning", "warnings")):
            for problem in outcome[name]:
                where = f", row {problem['row']}" if problem["row"] else ""
                self.stdout.write(f"{heading}{where}: {problem['reason']}")
        totals = ", ".join(f"{outcome[name]:,} {name}" for name in COUNTED)
        self.stdout.write(f"{'Dry run: ' if dry_run else ''}{totals}, {len(outcome['rejected']):,} rejected.")

    def report(self, progress: int, step: str) -> None:
        if progress != self.last_progress:
            self.last_progress = progress
            self.stderr.write(f"{progress}% {step}", style_func=str)

    def preview(self, file: Path, given: dict[str, Any]) -> dict[str, Any]:
        reading, found = running.preview(COMMAND, new_id(), file, clean_options(given), self.report, in_full=True)
        return self.summary(found["counts"], found, reading) | {"contacts": found["contacts"]}

    def run_import(self, file: Path, given: dict[str, Any]) -> dict[str, Any]:
        # Claimed before it commits, so that a worker takes the job only if this command dies.
        with file.open("rb") as content, transaction.atomic():
            source = services.upload(COMMAND, content, file.name, given, Phase.IMPORT)
            assert source.job
            job = claim(source.job)
        run_claimed(job, self.report)
        job.refresh_from_db()
        if job.status != JobStatus.SUCCEEDED:
            raise CommandError(job.error or job.step or "The import was cancelled.")
        source.refresh_from_db()
        rows = source.rows.filter(Q(outcome=Outcome.REJECTED) | ~Q(warnings=[])).defer("cells", "changes")
        found = running.problems_in(list(rows.order_by("number")))
        return self.summary(source.counts, found, source.reading) | {"id": source.pk}

    def summary(self, counts: dict[str, int], found: dict[str, Any], reading: dict[str, Any]) -> dict[str, Any]:
        warnings = running.file_warnings(reading) + found["warnings"]
        return {name: counts[name] for name in COUNTED} | {"rejected": found["rejected"], "warnings": warnings}
