from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet

from crm.imports.models import Import, ImportRow, Outcome
from crm.imports.options import Options
from crm.imports.reading import open_file
from nukipa.core.files.services import local_copy
from nukipa.core.personal_data import Subject, declare, may_mention


def _rows(subject: Subject) -> QuerySet[ImportRow]:
    rejected = subject.mentioned_in(ImportRow.objects.filter(outcome=Outcome.REJECTED), "cells")
    return ImportRow.objects.filter(
        Q(contact_id__in=subject.ids) | Q(pk__in=list(rejected.values_list("pk", flat=True)))
    )


def _imports(subject: Subject) -> QuerySet[Import]:
    waiting = Q(file__isnull=False) if subject.pattern else Q(pk__in=[])
    # A preview outlives its file.
    shown = subject.mentioned_in(Import.objects.all(), "preview", "reading").values("pk")
    return Import.objects.filter(waiting | Q(pk__in=shown) | Q(pk__in=_rows(subject).values("source_id")))


def _holds_them(source: Import, subject: Subject) -> bool:
    """A workbook cannot be searched as bytes, so the file is read. One that cannot be read may hold anyone."""
    assert source.file
    needles = [each.casefold() for each in (*subject.addresses, *(name for name in subject.names if len(name) > 4))]
    try:
        with local_copy(source.file) as path:
            rows = open_file(path, Options(**source.options).for_reading).rows()
            texts = (" ".join([*map(str, row.cells), str(row.fields.get("phone"))]).casefold() for row in rows)
            return any(needle in text for text in texts for needle in needles)
    except ValidationError:
        return True


def _erase(subject: Subject, imports: QuerySet[Import]) -> None:
    for source in imports:
        if source.file and not _holds_them(source, subject):
            continue
        for column in source.reading.get("columns", ()):
            column["samples"] = []
        imports.filter(pk=source.pk).update(reading=source.reading, preview={})
        if source.file:
            source.file.delete()


declare(
    ImportRow,
    "Import rows",
    exported=["created_at", "outcome", "changes", "warnings", "cells"],
    blanked={"changes": {}, "warnings": [], "cells": [], "reason": "", "undo_remark": ""},
    find=_rows,
)
declare(Import, "Imports", erase=_erase, find=_imports)
may_mention[Import] = ["file_name", "reading"]
