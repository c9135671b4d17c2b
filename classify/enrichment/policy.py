"""When a workspace enriches, and whom it asks in what order."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from django.db import transaction

from classify.enrichment.adapters import ADAPTERS
from classify.enrichment.models import EnrichmentPolicy, Subject
from nukipa.core import values
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.prepared import prepared
from nukipa.core.tenancy.scope import lock_name


@dataclass(frozen=True)
class Policy:
    on_creation: bool = False
    nightly: bool = False
    pause_at_budget: bool = True
    contact_order: list[str] = field(default_factory=lambda: ["apollo", "clearbit", "hunter"])
    company_order: list[str] = field(default_factory=lambda: ["clearbit", "apollo"])
    email_order: list[str] = field(default_factory=lambda: ["zerobounce", "hunter"])

    def order(self, subject: Subject) -> list[str]:
        return list(getattr(self, f"{subject}_order"))


def able_to(subject: Subject) -> list[str]:
    return [name for name, adapter in ADAPTERS.items() if subject in adapter.subjects]


CLEANERS: dict[str, values.Cleaner] = {
    **dict.fromkeys(("on_creation", "nightly", "pause_at_budget"), values.boolean),
    **{f"{subject}_order": values.list_of(partial(values.choice, allowed=able_to(subject))) for subject in Subject},
}


_stored_settings = prepared(lambda: EnrichmentPolicy.objects.values_list("settings", flat=True))


def current_policy() -> Policy:
    return Policy(**(_stored_settings.first() or {}))


@transaction.atomic
def update_policy(actor: Actor, given: Mapping[str, Any]) -> Policy:
    actor.require(Role.ADMIN)
    lock_name("enrichment policy")
    before = asdict(current_policy())
    if changed := {name: new for name, new in values.clean_fields(given, CLEANERS).items() if new != before[name]}:
        EnrichmentPolicy.objects.update_or_create(defaults={"settings": before | changed})
        audit(actor, "enrichment.changed", changed=changed)
    return Policy(**before | changed)
