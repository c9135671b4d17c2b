from typing import Any

from django.core.exceptions import ValidationError

from classify.llm import services
from classify.llm.access import HOW_TO_ADD_A_KEY, ai_access
from classify.llm.provider import ANTHROPIC
from crm.contacts.models import Contact
from crm.contacts.services import classification_request
from crm.lists import bulk
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.actors import Actor, Role
from nukipa.core.connections.providers import add_provider
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, publish, publish_all
from nukipa.core.jobs.models import Job, JobStatus
from nukipa.core.jobs.services import enqueue, job_kind
from nukipa.core.work import Queue

add_provider(ANTHROPIC)
job_kind(services.JOB_KIND, Queue.OUTSIDE, cancel_role=Role.REP)(services.classify)


@at_once("crm.form.submitted", "crm.contact.classification_requested")
def queue_classification(event: Event) -> None:
    # A job that has not begun will read this too, so a burst of submissions costs one call.
    waiting = Job.objects.filter(kind=services.JOB_KIND, contact_id=event.contact_id, status=JobStatus.QUEUED)
    asked = {"match": True} if event.payload.get("match") else {}
    if not ai_access():
        payload = {"contact_id": event.contact_id, "arguments": asked}
        publish("crm.contact.classification_skipped", payload, actor=event.actor, contact_id=event.contact_id)
    elif not waiting.filter(requested_by__source=event.actor.source).exists():
        enqueue(services.JOB_KIND, event.actor, asked, contact_id=event.contact_id)


def _require_a_key(value: Any) -> None:
    if not ai_access():
        raise ValidationError(HOW_TO_ADD_A_KEY)


def _classify_each(actor: Actor, contacts: list[Contact], value: None) -> int:
    publish_all([classification_request(contact) for contact in contacts], actor=actor)
    return len(contacts)


bulk.actions["classify"] = bulk.Action("Queue for the AI", _require_a_key, _classify_each)


@activity_kind("classification", "spark")
def classification(body: dict[str, Any]) -> Story:
    scores = ", ".join(f"{name} {'not scored' if score is None else score}" for name, score in body["scores"].items())
    facts = [("Next step", body["next_best_action"])] if body["next_best_action"] else []
    return Story(f"Classified{' as spam' if body['is_spam'] else ''}: {scores}", facts=facts)
