"""One batch of rows, from matching to saving. A preview runs the same code, and stops short of saving."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.db import transaction

from crm.consents.models import Refusal
from crm.consents.suppressions import Reasons, reasons_for
from crm.contacts.edits import Edit
from crm.contacts.services import classification_request, save_edits
from crm.imports import matching
from crm.imports.custom_values import give_types
from crm.imports.merging import Merger
from crm.imports.models import ImportRow, Outcome
from crm.imports.options import Options
from crm.imports.reading import Row
from crm.imports.steps import SOURCE, Batch, Merged, run_steps
from nukipa.core.actors import Actor
from nukipa.core.tenancy.bulk import insert_all, quickly
from nukipa.core.tenancy.scope import lock_name


@dataclass(frozen=True)
class Result:
    merged: list[Merged]
    rows: list[ImportRow]


def _plan(actor: Actor, import_id: UUID, options: Options, rows: Sequence[Row], lock: bool) -> tuple[Batch, Result]:
    give_types(rows, options.region, options.date_order)
    people, rejected = matching.match(rows, lock)
    suppressed = reasons_for(address for each in people for address in (each.email, each.phone))
    people, erased = _without_the_erased(people, suppressed)
    merged, refused = Merger(people, options, import_id, suppressed).merge()
    batch = Batch(actor.through(SOURCE), import_id, options, merged)
    run_steps(batch)
    outcomes = [row for each in merged for row in _outcomes(each, import_id)]
    outcomes += [
        ImportRow(
            source_id=import_id, number=row.number, outcome=Outcome.REJECTED.value, reason=reason, cells=row.cells
        )
        for row, reason in (*rejected, *refused, *erased)
    ]
    return batch, Result(merged, sorted(outcomes, key=lambda row: row.number))


def _without_the_erased(
    people: list[matching.Person], suppressed: Reasons
) -> tuple[list[matching.Person], list[tuple[Row, str]]]:
    """Their rows are rejected, and unlike other rejected rows they are not kept."""
    erased = {address for address, reasons in suppressed.items() if Refusal.ERASED in reasons}
    kept, rejected = [], []
    for each in people:
        if each.stored.erased_at if each.stored else not erased.isdisjoint((each.email, each.phone)):
            rejected += [(replace(row, cells=[]), "This person has been erased.") for row, _ in each.rows]
        else:
            kept.append(each)
    return kept, rejected


def _outcomes(merged: Merged, import_id: UUID) -> list[ImportRow]:
    rows = []
    for position, (row, says_more) in enumerate(merged.person.rows):
        is_first = position == 0
        if is_first and merged.is_new:
            outcome = Outcome.CREATED
        else:
            outcome = Outcome.UPDATED if merged.is_changed and says_more else Outcome.UNCHANGED
        rows.append(
            quickly(
                ImportRow,
                source_id=import_id,
                number=row.number,
                outcome=outcome.value,
                contact_id=merged.edit.contact.pk,
                changes=_undoable(merged.edit) if is_first and not merged.is_new else {},
                warnings=row.warnings,
            )
        )
    return rows


def _undoable(edit: Edit) -> dict[str, Any]:
    return edit.changes | ({"notes": True} if any(entry.kind == "note" for entry in edit.entries) else {})


def preview_batch(actor: Actor, import_id: UUID, options: Options, rows: Sequence[Row]) -> Result:
    with transaction.atomic():
        _, result = _plan(actor, import_id, options, rows, lock=False)
        transaction.set_rollback(True)  # Planning enters new companies, tags and opt-outs.
    return result


@transaction.atomic
def import_batch(actor: Actor, import_id: UUID, options: Options, rows: Sequence[Row]) -> Result:
    lock_name("companies", "identities")
    batch, result = _plan(actor, import_id, options, rows, lock=True)
    edits = [each.edit for each in batch.merged if each.is_changed]
    for edit in edits:
        for entry in edit.entries:
            entry.body["import_id"] = import_id
    if options.classify:
        batch.events += [classification_request(edit.contact, then_match=options.enroll) for edit in edits]
    save_edits(batch.actor, edits, entries=batch.entries, events=batch.events, saving=batch.saving)
    insert_all(batch.rows)
    insert_all(result.rows)
    return result
