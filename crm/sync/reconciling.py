"""Decides, field by field, which way a value goes. It reads and writes nothing."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from crm.contacts.services import OPT_OUTS
from crm.sync.fields import STARTING, Values
from crm.sync.models import Strategy


@dataclass
class Plan:
    take: Values = field(default_factory=dict)
    send: Values = field(default_factory=dict)
    ask: list[str] = field(default_factory=list)
    # The fields that changed on both sides, however they were settled.
    conflicts: list[str] = field(default_factory=list)


def reconcile(
    ours: Values,
    theirs: Values,
    agreed: Mapping[str, list[Any]],
    unreadable: Collection[str],
    strategy_for: Callable[[str], str],
    ours_is_newer: Callable[[str], bool],
) -> Plan:
    plan = Plan()
    for name, their in theirs.items():
        our = ours[name]
        if our == their:
            continue
        if name in OPT_OUTS:
            here, there = bool(our), bool(their)
        elif name in agreed:
            here, there = our != agreed[name][0], their != agreed[name][1]
        else:  # Never synced, so a blank is no opinion.
            here, there = (value not in (None, STARTING.get(name)) for value in (our, their))
        if name in unreadable:
            here, there = here and name in agreed, False
        if their is None and name in ("email", *STARTING):  # A contact cannot do without these.
            there = False
        if here and there:
            plan.conflicts.append(name)
            strategy = strategy_for(name)
            if strategy == Strategy.MANUAL:
                plan.ask.append(name)
                continue
            here = strategy == Strategy.OURS or (strategy == Strategy.MOST_RECENT and ours_is_newer(name))
        if here:
            plan.send[name] = our
        elif there:
            plan.take[name] = their
    return plan
