"""The events that may leave, and what is said of each."""

from typing import Any

from nukipa.core.events.models import Event

ERASED = "crm.compliance.erasure_completed"
PING = "webhook.ping"
EVENTS = {
    "crm.contact.created": "A lead is created",
    "crm.contact.enriched": "A lead is enriched",
    "crm.contact.scored": "A lead is scored",
    "crm.contact.lifecycle_changed": "A lead changes stage",
    "crm.activity.logged": "A timeline gets an entry",
    "crm.lead.qualified": "A lead turns hot",
    "crm.deal.stage_changed": "A deal changes stage",
    "crm.deal.won": "A deal is won",
    "crm.sequence.completed": "A lead finishes a sequence",
    ERASED: "A person is erased",
}
# `enrich` is an order to ourselves. A deal's name may name someone who is not its contact, out of erasure's reach.
WITHHELD = {"crm.contact.created": "enrich", "crm.deal.stage_changed": "name", "crm.deal.won": "name"}


def data_of(event: Event) -> dict[str, Any]:
    return {key: value for key, value in event.payload.items() if key != WITHHELD.get(event.name)}
