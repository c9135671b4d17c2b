from typing import Any
from uuid import UUID

from crm.duplicates import finding
from crm.duplicates.blending import CHOOSABLE
from crm.duplicates.models import FormerContact
from crm.timeline.kinds import Story, activity_kind
from nukipa.core import successors
from nukipa.core.actors import Role
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once, later
from nukipa.core.ids import parse_id
from nukipa.core.jobs.services import job_kind
from nukipa.core.wording import label, shown
from nukipa.core.work import Queue
from nukipa.core.workspaces.members import member_name

IDENTIFYING = {"email", "phone", "first_name", "last_name", "company_name", "other_addresses"}

job_kind(finding.JOB_KIND, Queue.BULK, cancel_role=Role.REP)(finding.search_all)


def _survivor_of(contact_id: UUID) -> UUID | None:
    return FormerContact.objects.filter(pk=contact_id).values_list("contact_id", flat=True).first()


successors.finders.append(_survivor_of)


def _may_have_a_twin(event: Event) -> bool:
    is_new_or_renamed = not IDENTIFYING.isdisjoint(event.payload.get("fields", IDENTIFYING))
    return is_new_or_renamed and event.caused_by["source"] not in ("import", "import_undo")


@later("duplicates", "crm.contact.created", "crm.contact.updated", when=_may_have_a_twin)
def look_for_a_twin(event: Event) -> None:
    assert event.contact_id
    finding.look_around(event.contact_id)


@at_once("crm.import.finished")
def look_through_all(event: Event) -> None:
    finding.request_search(event.actor)


@activity_kind("merge", "merge")
def merge(body: dict[str, Any]) -> Story:
    facts = [
        (f"Other {(CHOOSABLE.get(name) or label(name.rpartition('.')[2])).lower()}", _shown(name, value))
        for name, value in body["set_aside"].items()
        if name != "source_form_id"
    ]
    return Story(f"Merged with {body['name']}", facts=facts)


def _shown(name: str, value: Any) -> str:
    return member_name(parse_id(value)) if name == "owner_user_id" else shown(value)
