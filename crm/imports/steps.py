"""Where higher layers join in an import: they see each batch after it is merged and before it is saved."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from crm.contacts.edits import Edit
from crm.imports.matching import Person
from crm.imports.options import Options
from crm.timeline.services import Entry
from nukipa.core.actors import Actor
from nukipa.core.events.models import Event

SOURCE = "import"


@dataclass
class Merged:
    person: Person
    edit: Edit

    @property
    def is_new(self) -> bool:
        return self.person.stored is None

    @property
    def is_changed(self) -> bool:
        return self.is_new or bool(self.edit.entries)

    @property
    def given(self) -> dict[str, Any]:
        return self.person.fields


@dataclass
class Batch:
    actor: Actor
    import_id: UUID
    options: Options
    merged: list[Merged]
    # What steps add beyond each contact's own edit.
    entries: list[Entry] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    # Rows of one table that hang on the contacts, to insert after them.
    rows: list[Any] = field(default_factory=list)
    saving: set[str] = field(default_factory=set)


Step = Callable[[Batch], None]
_steps: list[tuple[int, Step]] = []


def import_step(order: int) -> Callable[[Step], Step]:
    def register(step: Step) -> Step:
        _steps.append((order, step))
        _steps.sort(key=lambda entry: entry[0])
        return step

    return register


def run_steps(batch: Batch) -> None:
    for _, step in _steps:
        step(batch)
