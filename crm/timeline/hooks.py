"""The kinds of activity that come from editing a contact."""

from typing import Any

from crm.contacts.models import Stage, Status
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.ids import parse_id
from nukipa.core.wording import label, shown
from nukipa.core.workspaces.members import member_name

Body = dict[str, Any]


@activity_kind("contact_created", "plus")
def contact_created(body: Body) -> Story:
    return Story(f"Added, from {body['source']}")


@activity_kind("stage_change", "arrow")
def stage_change(body: Body) -> Story:
    return Story(f"Stage: {Stage(body['from']).label} → {Stage(body['to']).label}", body.get("reason") or "")


@activity_kind("status_change", "arrow")
def status_change(body: Body) -> Story:
    return Story(f"Status: {Status(body['from']).label} → {Status(body['to']).label}", body.get("reason") or "")


@activity_kind("owner_change", "person")
def owner_change(body: Body) -> Story:
    previous, owner = (member_name(parse_id(body[end])) or "nobody" for end in ("from", "to"))
    return Story(f"Owner: {previous} → {owner}", body.get("reason") or "")


@activity_kind("tag_add", "tag")
def tag_add(body: Body) -> Story:
    return Story(f"Tagged {', '.join(body['tags'])}")


@activity_kind("tag_remove", "tag")
def tag_remove(body: Body) -> Story:
    return Story(f"No longer tagged {', '.join(body['tags'])}")


@activity_kind("note", "note")
def note(body: Body) -> Story:
    return Story("Note", body["text"])


@activity_kind("field_update", "pencil")
def field_update(body: Body) -> Story:
    facts = [(label(name), f"{shown(move['from'])} → {shown(move['to'])}") for name, move in body["changed"].items()]
    return Story("Details changed", facts=facts)
