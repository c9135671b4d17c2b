from typing import Any

from crm.contacts import fields
from crm.contacts.models import Contact, Stage, Status
from crm.lists import bulk
from crm.lists.bulk import Action, actions, editing
from nukipa.core.actors import Role
from nukipa.core.jobs.services import job_kind
from nukipa.core.values import fold
from nukipa.core.work import Queue
from nukipa.core.workspaces.members import working_members

job_kind(bulk.JOB_KIND, Queue.BULK, cancel_role=Role.REP)(bulk.run_action)


def _owners() -> list[tuple[Any, str]]:
    return [*((each.user_id, str(each)) for each in working_members()), ("", "Nobody")]


def _with_tags(contact: Contact, names: list[str]) -> dict[str, Any]:
    """A lead with no room for them is skipped, so that it does not stop the rest."""
    return {"tags": contact.tags + names} if len({*map(fold, contact.tags + names)}) <= fields.MOST_TAGS else {}


def _without_tags(contact: Contact, names: list[str]) -> dict[str, Any]:
    return {"tags": [tag for tag in contact.tags if fold(tag) not in map(fold, names)]}


def _setting(name: str) -> Any:
    return editing(lambda contact, value: {name: value})


actions["assign"] = Action("Assign to", bulk.owner_id, _setting("owner_user_id"), _owners)
actions["tag"] = Action("Add a tag", bulk.tag_names, editing(_with_tags))
actions["untag"] = Action("Remove a tag", bulk.tag_names, editing(_without_tags))
actions["stage"] = Action("Move to stage", fields.CLEANERS["stage"], _setting("stage"), lambda: Stage.choices)
actions["status"] = Action("Set status", fields.CLEANERS["status"], _setting("status"), lambda: Status.choices)
