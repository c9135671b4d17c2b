"""Who is acting. Every service takes an actor, checks its role, and records it."""

from dataclasses import asdict, dataclass, replace
from typing import Any
from uuid import UUID

from django.db import models

from nukipa.core.errors import Forbidden
from nukipa.core.ids import parse_id


class Role(models.TextChoices):
    VIEWER = "viewer"
    REP = "rep"
    ADMIN = "admin"


class ActorKind(models.TextChoices):
    USER = "user"
    SYSTEM = "system"
    AGENT = "agent"


RANK = {role.value: rank for rank, role in enumerate(Role)}


@dataclass(frozen=True)
class Actor:
    kind: str
    role: str
    source: str
    user_id: UUID | None = None
    # Names what acted where no user did: an API key, a form, a model.
    label: str = ""
    key_id: str | None = None

    @classmethod
    def system(cls, source: str, label: str = "") -> "Actor":
        return cls(ActorKind.SYSTEM, Role.ADMIN, source, label=label)

    @classmethod
    def user(cls, user_id: UUID, role: str, source: str = "dashboard") -> "Actor":
        return cls(ActorKind.USER, role, source, user_id)

    def through(self, source: str) -> "Actor":
        return replace(self, source=source)

    @property
    def is_bulk(self) -> bool:
        return self.source in ("import", "bulk", "sync", "nightly")

    @property
    def name(self) -> str:
        from nukipa.core.workspaces.members import name_of

        return name_of(self)

    def as_agent(self, source: str, label: str) -> "Actor":
        """An LLM acting on this actor's behalf, with no more rights."""
        return replace(self, kind=ActorKind.AGENT, source=source, label=label)

    def has_role(self, role: str) -> bool:
        return RANK[self.role] >= RANK[role]

    def require(self, role: str) -> None:
        if not self.has_role(role):
            raise Forbidden(f"This needs the {role} role, and yours is {self.role}.")

    @property
    def can_edit(self) -> bool:
        return self.has_role(Role.REP)

    @property
    def is_admin(self) -> bool:
        return self.has_role(Role.ADMIN)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"user_id": self.user_id and str(self.user_id)}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Actor":
        fields: dict[str, Any] = stored | {"user_id": parse_id(stored["user_id"])}
        return cls(**fields)

    def columns(self) -> dict[str, Any]:
        """The values for the columns of an `Attributed` row."""
        return {
            "actor_kind": self.kind,
            "actor_user_id": self.user_id,
            "actor_label": self.label,
            "source": self.source,
        }
