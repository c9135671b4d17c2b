"""All that an agent may only ask for. No tool does any of it directly, whatever the model has been told."""

from typing import Annotated, Any, Literal
from urllib.parse import urlencode
from uuid import UUID

from pydantic import Field

from agents.team.models import DraftMessage
from agents.tools.registry import Result, ToolError, writes
from agents.tools.shapes import contact_named
from classify.enrichment import batches as enrichment
from classify.scoring.batches import request_recalculation
from crm.contacts import search, selections
from crm.contacts.models import Contact
from crm.exports.services import request_export
from crm.lists import bulk
from crm.privacy.requests import create_request
from nukipa.core import values
from nukipa.core.actors import Actor
from nukipa.core.approvals.models import Approval
from nukipa.core.approvals.services import request_approval
from nukipa.core.ids import new_id
from nukipa.core.jobs.run import JobFailed, Run
from nukipa.core.wording import counted, shown
from nurture.messaging.services import LONGEST_BODY, write_message

SEND_JOB = "send_approved_draft"
Action = Literal[
    "send_message", "erase_contact", "export_contact",
    "assign", "tag", "untag", "stage", "status", "enroll", "classify", "enrich", "recalculate_scores", "export",
]  # fmt: skip


@writes()
def request_crm_approval(
    actor: Actor,
    action: Action,
    contact_id: UUID | None = None,
    contact_ids: Annotated[list[UUID] | None, Field(max_length=search.MOST_VALUES - 1)] = None,
    filters: Annotated[dict[str, Any] | None, Field(description="As in crm_list_contacts. {} is everyone.")] = None,
    value: Annotated[str | None, Field(description="The user's id, tag, stage, status or sequence's id.")] = None,
    channel: Literal["email", "sms"] = "email",
    subject: str = "",
    body: str = "",
    reason: str = "",
) -> Result:
    """Asks an admin to allow something. Nothing happens until they do.

    send_message (with channel, subject and body), erase_contact and export_contact take contact_id. The other
    actions work on many contacts, given by contact_ids or filters.
    """
    if action in ("send_message", "erase_contact", "export_contact"):
        if contact_id is None:
            raise ToolError(f"{action} needs contact_id.")
        contact = contact_named(contact_id)
        if action == "send_message":
            approval = _draft(actor, contact, channel, subject, body)
        else:
            kind = "erasure" if action == "erase_contact" else "export"
            approval = create_request(actor, {"contact": contact.pk, "kind": kind, "reason": reason}).approval
    else:
        ids = [*(contact_ids or ()), *filter(None, [contact_id])]
        if bool(ids) == (filters is not None):
            raise ToolError(f"{action} needs either contact_ids or filters.")
        chosen = {"id": list(map(str, ids))} if ids else _filters(actor, filters or {})
        approval = _for_many(actor, action, chosen, value)
    return {
        "status": "pending_approval",
        "approval_id": approval.pk,
        "summary": approval.summary,
        "link": "/approvals/",
    }


def _filters(actor: Actor, given: dict[str, Any]) -> dict[str, list[str]]:
    """Spelt as for crm_list_contacts. `me` is settled now, since an admin will follow the link."""
    filters = search.filters_from_json({"company" if name == "company_id" else name: given[name] for name in given})
    if "owner" in filters and actor.user_id:
        filters["owner"] = [str(actor.user_id) if each == search.ME else each for each in filters["owner"]]
    return filters


def _for_many(actor: Actor, action: str, filters: dict[str, list[str]], value: str | None) -> Approval:
    contacts = search.find_contacts(filters)
    if not contacts.exists():
        raise ToolError("No contact matches. Check with crm_list_contacts.")
    if action == "export":
        return request_export(actor, "csv", filters).approval
    if action == "recalculate_scores":
        return request_recalculation(actor, filters)
    selection = selections.select(contacts)
    if action == "enrich":
        kind, what, arguments = enrichment.JOB_KIND, "Enrich", {"refresh": False}
    else:
        if value is None and action != "classify":
            raise ToolError(f"{action} needs value.")
        offer = bulk.actions[action]
        cleaned = values.clean_field("value", value, offer.clean)
        names = {str(key): text for key, text in offer.choices()} if offer.choices else {}
        what = f"{offer.label} “{names.get(str(value)) or shown(cleaned)}”" if value is not None else offer.label
        kind, arguments = bulk.JOB_KIND, {"action": action, "value": value}  # type: ignore[dict-item]
    return request_approval(
        actor,
        kind,
        {"selection_id": selection.pk, **arguments},
        summary=f"{what}: {counted(selection.count, 'lead')}",
        count=selection.count,
        link=f"/leads/?{urlencode(filters, doseq=True)}",
    )


def _draft(actor: Actor, contact: Contact, channel: str, subject: str, body: str) -> Approval:
    subject = values.clean_field("subject", subject, values.required_line) if channel == "email" else ""
    body = values.clean_field("body", body, lambda text: values.text(text, LONGEST_BODY[channel]))
    if not body:
        raise ToolError("send_message needs body.")
    draft = DraftMessage(id=new_id(), contact=contact, channel=channel, subject=subject, body=body)
    summary = f"Send {'an email' if subject else 'a text'} to one lead"
    draft.approval = request_approval(
        actor, SEND_JOB, {"draft_id": draft.pk}, summary=summary, count=1, link=contact.get_absolute_url()
    )
    draft.save()
    return draft.approval


def send_approved_draft(run: Run) -> None:
    """It still has to pass the gate."""
    with run.last_batch() as result:
        draft = DraftMessage.objects.filter(pk=run.job.arguments["draft_id"]).first()
        if draft is None:
            raise JobFailed("The lead has been erased since.")
        fields = {"contact": draft.contact_id, "channel": draft.channel, "subject": draft.subject, "body": draft.body}
        result["message_id"] = write_message(run.actor, fields).pk
