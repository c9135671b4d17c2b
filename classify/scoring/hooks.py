from typing import Any
from uuid import UUID

from django.db.models import QuerySet

from classify.scoring import batches, services
from crm.contacts.models import Contact, Tier
from crm.contacts.services import lock_contacts
from crm.imports.steps import SOURCE as IMPORT
from crm.imports.steps import Batch, import_step
from crm.timeline.kinds import Story, activity_kind, kinds
from nukipa.core.events.followers import take_followers
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, later
from nukipa.core.jobs.schedule import every_night
from nukipa.core.jobs.services import enqueue, job_kind
from nukipa.core.prepared import prepared
from nukipa.core.work import Queue

SCORED_TOGETHER = 50
CHANGE_ATTRIBUTES = {"contact_created", "field_update", "stage_change", "tag_add", "tag_remove", "merge"}

job_kind("rescore_all", Queue.BULK)(batches.rescore_all)
job_kind("rescore_company", Queue.BULK)(batches.rescore_company)
job_kind("decay_scores", Queue.BULK)(batches.decay)
every_night("decay_scores")


def _can_move_score(event: Event) -> bool:
    kind = event.payload["kind"]
    if event.caused_by["source"] == IMPORT:  # It was scored before it was saved.
        return False
    return kind in CHANGE_ATTRIBUTES or kinds[kind].signal is not None


@prepared
def _lock_the_free(contact_ids: list[UUID | None]) -> QuerySet[Contact, UUID]:
    free = Contact.objects.filter(pk__any=contact_ids).select_for_update(skip_locked=True, no_key=True)
    return free.values_list("pk", flat=True)


def _with_free_contacts(events: list[Event]) -> list[Event]:
    locked = set(_lock_the_free([each.contact_id for each in events])) if events else set()
    return [each for each in events if each.contact_id in locked]


@later("score", "crm.activity.logged", when=_can_move_score)
def score_contact(event: Event) -> None:
    """It waits for one contact only, and before it holds any other."""
    lock_contacts([event.payload["contact_id"]])
    events = [event, *take_followers(event, "score", SCORED_TOGETHER, _with_free_contacts)]
    services.rescore([each.contact_id for each in events if each.contact_id])


@import_step(order=90)
def score_imported(batch: Batch) -> None:
    entries, events = services.assess([each.edit.contact for each in batch.merged if each.is_changed], alerts=False)
    batch.entries += entries
    batch.events += events
    batch.saving.update(services.STORED)


@at_once("crm.company.updated")
def score_its_people(event: Event) -> None:
    enqueue("rescore_company", services.SCORER, {"company_id": event.payload["company_id"]})


@activity_kind("score_change", "gauge")
def score_change(body: dict[str, Any]) -> Story:
    parts = ", ".join(f"{name} {points}" for name, points in body["breakdown"].items())
    return Story(f"Now {Tier(body['tier']).label.lower()}, with a score of {body['to']}", facts=[("Made of", parts)])


@activity_kind("score_override", "gauge")
def score_override(body: dict[str, Any]) -> Story:
    if body["reason"] is None:
        return Story(f"Score handed back to the rules, which give {body['to']}")
    return Story(f"Score set to {body['to']} by hand", body["reason"])
