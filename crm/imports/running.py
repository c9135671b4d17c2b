"""The jobs that preview and import a whole file."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError

from crm.contacts.models import Contact
from crm.contacts.serializers import contact_data
from crm.contacts.statistics import refresh_statistics_as_it_grows
from crm.imports import batches
from crm.imports.models import Import, ImportRow, Outcome
from crm.imports.options import Options
from crm.imports.reading import ContactFile, open_file
from crm.imports.staging import Staged, staged
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.audit.services import audit
from nukipa.core.events.services import publish
from nukipa.core.files.models import StoredFile
from nukipa.core.files.services import local_copy
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.tenancy.bulk import rare_garbage_collection

READING_SHARE = 15
PREVIEWED_CONTACTS = 10
PREVIEWED_PROBLEMS = 50
IDS_AND_TIMES = {"id", "company", "owner_user_id", "source_form_id"}
IDS_AND_TIMES |= {"created_at", "updated_at", "last_activity_at", "stage_changed_at", "erased_at", "archived_at"}

Progress = Callable[[int, str], object]


def describe_reading(file: ContactFile) -> dict[str, Any]:
    facts = {name: getattr(file, name) for name in ("format", "encoding", "origin", "sheets", "sheet", "notes")}
    return facts | {"columns": list(map(asdict, file.columns)), "questions": list(map(asdict, file.questions))}


def file_warnings(reading: dict[str, Any]) -> list[dict[str, Any]]:
    """What is said of the file as a whole. Nobody may be there to ask, so each open question is a warning."""
    asked = [
        f"{each['text']} It was read as {each['assumed']}; the option {each['option']} chooses otherwise."
        for each in reading.get("questions", ())
    ]
    return [{"row": None, "reason": text} for text in (*asked, *reading.get("notes", ()))]


def problems_in(rows: list[ImportRow]) -> dict[str, list[dict[str, Any]]]:
    return {
        "rejected": [{"row": row.number, "reason": row.reason} for row in rows if row.outcome == Outcome.REJECTED],
        "warnings": [{"row": row.number, "reason": text} for row in rows for text in row.warnings],
    }


def _count(counts: dict[str, int], rows: list[ImportRow]) -> dict[str, int]:
    total = Counter(counts)
    total.update(row.outcome for row in rows)
    total["with_warnings"] += sum(bool(row.warnings) for row in rows)
    return {name: total[name] for name in (*Outcome.values, "with_warnings")}


def _rows_done(counts: dict[str, int]) -> int:
    return sum(counts.get(outcome, 0) for outcome in Outcome.values)


def _report_rows(report: Progress, counts: dict[str, int], rows: Staged) -> None:
    done = _rows_done(counts)
    report(READING_SHARE + (100 - READING_SHARE) * done // rows.count, f"{done:,} of {rows.count:,} rows")


@contextmanager
def _opened(path: Path, options: Options, report: Progress) -> Iterator[tuple[dict[str, Any], Staged]]:
    report(0, "Reading the file")
    file = open_file(path, options.for_reading)
    with (
        rare_garbage_collection(),
        staged(file, lambda share: report(int(share * READING_SHARE), "Reading the file")) as rows,
    ):
        yield describe_reading(file), rows


def preview(
    actor: Actor, import_id: UUID, path: Path, options: Options, report: Progress, in_full: bool = False
) -> tuple[dict[str, Any], dict[str, Any]]:
    """How the file reads, and what importing it would do. Nothing is written."""
    found: dict[str, Any] = {"counts": _count({}, []), "rejected": [], "warnings": [], "contacts": []}
    with _opened(path, options, report) as (reading, rows):
        for batch in rows.batches():
            result = batches.preview_batch(actor, import_id, options, batch)
            found["counts"] = _count(found["counts"], result.rows)
            shown = result.merged if in_full else result.merged[: PREVIEWED_CONTACTS - len(found["contacts"])]
            found["contacts"] += [_as_stored(each.edit.contact) for each in shown]
            for name, problems in problems_in(result.rows).items():
                found[name] += problems if in_full else problems[: PREVIEWED_PROBLEMS - len(found[name])]
            _report_rows(report, found["counts"], rows)
    return reading, found


def _as_stored(contact: Contact) -> dict[str, Any]:
    return {name: value for name, value in contact_data(contact).items() if name not in IDS_AND_TIMES}


@contextmanager
def _job_input(run: Run) -> Iterator[tuple[Import, Path, Options]]:
    source = Import.objects.get(pk=run.job.arguments["import_id"])
    if source.file is None:
        raise JobFailed("The uploaded file has expired. Upload it again.")
    try:
        with local_copy(source.file) as path:
            yield source, path, Options(**source.options)
    except ValidationError as error:
        raise JobFailed(values.describe(error)) from error


def preview_job(run: Run) -> None:
    with _job_input(run) as (source, path, options):
        source.reading, source.preview = preview(run.actor, source.pk, path, options, run.report)
    with run.last_batch() as result:
        source.save(update_fields=["reading", "preview"])
        result |= {"import_id": source.pk, **source.preview["counts"]}


def import_job(run: Run) -> None:
    with _job_input(run) as (source, path, options), _opened(path, options, run.report) as (reading, rows):
        for column in reading["columns"]:  # They served the preview, and would outlive the file.
            column["samples"] = []
        source.reading, source.preview, source.counts = reading, {}, _count(source.counts, [])
        with run.batch():
            source.save(update_fields=["reading", "preview", "counts"])
        for batch in rows.batches(skip=_rows_done(source.counts)):
            created_before = source.counts["created"]
            with run.batch():
                source.counts = _count(source.counts, batches.import_batch(run.actor, source.pk, options, batch).rows)
                source.save(update_fields=["counts"])
            _report_rows(run.report, source.counts, rows)
            refresh_statistics_as_it_grows(created_before, source.counts["created"])
    with run.last_batch() as result:
        StoredFile.objects.filter(pk=source.file_id).delete()  # type: ignore[misc]
        publish("crm.import.finished", {"import_id": source.pk}, actor=run.actor)
        audit(run.actor, "import.finished", import_id=source.pk, **source.counts)
        result |= {"import_id": source.pk, **source.counts}
