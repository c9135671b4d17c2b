"""Where personal data is held. Each app declares its tables, and export and erasure work from that alone."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import Model, Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import IRegex


@dataclass(frozen=True)
class Subject:
    """The person, as known before anything is erased. Retention treats a whole batch of people as one."""

    # In a batch, only the first. Finders go by `ids`.
    contact_id: UUID
    # Their own id, and those of records that were merged into it.
    ids: Sequence[UUID]
    # Every email and phone that is or was theirs.
    addresses: Sequence[str]
    # Every full name that is or was theirs, and is no other contact's.
    names: Sequence[str]
    # A PostgreSQL pattern that finds them in text, however their number is spaced. Empty where nothing is searched.
    pattern: str = ""

    def mentioned_in(self, rows: QuerySet[Any], *names: str) -> QuerySet[Any]:
        found = (IRegex(Cast(name, TextField()), self.pattern) for name in names)
        return rows.filter(Q(*found, _connector=Q.OR)) if self.pattern else rows.none()


REDACTED_IN_THE_DATABASE = "It is append-only. The database function redact_contacts() empties its rows."
Rows = Callable[[Subject], QuerySet[Any]]


@dataclass(frozen=True)
class Holding:
    """Erasure does one of four things: deletes the rows, blanks fields, calls `erase`, or keeps them for a reason."""

    model: type[Model]
    label: str
    # The fields that a subject export holds. With none, the rows are not exported.
    exported: Sequence[str] = ()
    deleted: bool = False
    blanked: Mapping[str, Any] = field(default_factory=dict)
    erase: Callable[[Subject, QuerySet[Any]], object] | None = None
    kept_because: str = ""
    # Called first, while the contacts still hold their details.
    prepare: Callable[[Subject], object] | None = None
    # By default, the rows whose `contact_id` is the person's.
    find: Rows | None = None

    def rows(self, subject: Subject) -> QuerySet[Any]:
        return self.find(subject) if self.find else self.model._default_manager.filter(contact_id__in=subject.ids)


holdings: dict[type[Model], Holding] = {}
# Each names the outside systems that have had the person's data from us.
recipients: list[Callable[[Subject], Iterable[str]]] = []
# Text and JSON fields of other people's rows, or of nobody's, in which the person may be named.
may_mention: dict[type[Model], Sequence[str]] = {}


def declare(model: type[Model], label: str, **how: Any) -> None:
    holdings[model] = holding = Holding(model, label, **how)
    assert holding.deleted or holding.blanked or holding.erase or holding.kept_because, f"How is {label} erased?"
