"""The allow-list of activity kinds. Each says how it is told on the timeline."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Story:
    headline: str
    quote: str = ""
    facts: list[tuple[str, str]] = field(default_factory=list)


Teller = Callable[[dict[str, Any]], Story]


@dataclass(frozen=True)
class Kind:
    icon: str
    tell: Teller
    # What it shows of the lead's own interest, for scoring. None for what we did ourselves.
    signal: str | None


kinds: dict[str, Kind] = {}


def activity_kind(name: str, icon: str, signal: str | None = None) -> Callable[[Teller], Teller]:
    def register(tell: Teller) -> Teller:
        kinds[name] = Kind(icon, tell, signal)
        return tell

    return register
