"""An import's life: uploaded, previewed, run, and perhaps undone."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path
from shutil import copyfileobj
from tempfile import NamedTemporaryFile
from typing import IO, Any, BinaryIO
from uuid import UUID

from django.db import transaction

from crm.imports.models import Import, Outcome, Phase
from crm.imports.options import Options, clean_options
from crm.imports.reading import MOST_BYTES, UnreadableFile, open_file, write_rejected
from crm.imports.running import describe_reading
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.errors import Conflict, invalid
from nukipa.core.files.services import store_file
from nukipa.core.jobs.services import cancel_job, enqueue
from nukipa.core.live.announcements import announce

JOB_KINDS = {Phase.PREVIEW: "preview_import", Phase.IMPORT: "import", Phase.UNDO: "undo_import"}
UPLOAD_LASTS = timedelta(days=7)
# A larger file is first opened by the worker, so that no web process has to hold a big spreadsheet.
CHECKED_AT_ONCE_BYTES = 10_000_000


def upload(actor: Actor, source: IO[bytes], name: str, given: Mapping[str, Any], phase: Phase) -> Import:
    actor.require(Role.REP)
    options, size = clean_options(given), source.seek(0, 2)
    if size > MOST_BYTES:
        raise invalid("file", f"The file has {size:,} bytes, and the limit is {MOST_BYTES:,}. Split it.")
    reading = _first_look(source, options) if size <= CHECKED_AT_ONCE_BYTES else {}
    name = values.line(values.storable(name)[-200:]) or "upload"
    with transaction.atomic():
        file = store_file(source, name, "application/octet-stream", keep_for=UPLOAD_LASTS)
        created = Import(file_name=name, file=file, requested_by=actor.to_json(), options=asdict(options))
        created.reading = reading
        return _begin(actor, created, phase)


def _first_look(source: IO[bytes], options: Options) -> dict[str, Any]:
    with NamedTemporaryFile(prefix="nukipa-") as copy:
        source.seek(0)
        copyfileobj(source, copy)
        copy.flush()
        try:
            return describe_reading(open_file(Path(copy.name), options.for_reading))
        except UnreadableFile as error:
            raise invalid("file", " ".join(error.messages)) from error


@transaction.atomic
def change_options(actor: Actor, import_id: UUID, given: Mapping[str, Any]) -> Import:
    """Previews again, with these options in place of the stored ones."""
    source = _lock(actor, import_id)
    if source.counts or (source.is_busy and source.phase != Phase.PREVIEW) or source.phase == Phase.UNDO:
        raise Conflict("This import has begun, so its options are fixed.")
    source.options, source.preview = asdict(clean_options(source.options | dict(given))), {}
    return _begin(actor, source, Phase.PREVIEW)


@transaction.atomic
def start(actor: Actor, import_id: UUID) -> Import:
    """Also goes on with an import that was cancelled or failed."""
    source = _lock(actor, import_id)
    if source.phase != Phase.PREVIEW and (source.phase == Phase.UNDO or source.status not in ("failed", "cancelled")):
        raise Conflict(f"This import cannot be started: it is {source.status}.")
    return _begin(actor, source, Phase.IMPORT)


@transaction.atomic
def undo(actor: Actor, import_id: UUID) -> Import:
    source = _lock(actor, import_id)
    if source.phase == Phase.PREVIEW or source.is_busy or source.status == "undone":
        raise Conflict(f"This import cannot be undone: it is {source.status}.")
    return _begin(actor, source, Phase.UNDO)


@transaction.atomic
def discard(actor: Actor, import_id: UUID) -> None:
    source = _lock(actor, import_id)
    if source.counts or (source.is_busy and source.phase != Phase.PREVIEW):
        raise Conflict("This import has begun. Undo it instead.")
    _stop_preview(actor, source)
    if source.file:
        source.file.delete()
    source.delete()
    announce("imports")


def _lock(actor: Actor, import_id: UUID) -> Import:
    actor.require(Role.REP)
    return Import.objects.select_for_update(no_key=True).get(pk=import_id)


def _stop_preview(actor: Actor, source: Import) -> None:
    if source.job and source.is_busy:
        cancel_job(actor, source.job.pk)


def _begin(actor: Actor, source: Import, phase: Phase) -> Import:
    _stop_preview(actor, source)
    source.phase, source.job = phase.value, enqueue(JOB_KINDS[phase], actor, {"import_id": source.pk})
    source.save()
    announce("imports")
    return source


def write_rejected_rows(source: Import, out: BinaryIO) -> None:
    rows = source.rows.filter(outcome=Outcome.REJECTED).order_by("number").values_list("cells", "reason")
    write_rejected(out, [column["header"] for column in source.reading.get("columns", ())], rows.iterator())
