from typing import Any

from django.db.models import Q

from crm.contacts import search
from crm.contacts import services as contacts
from crm.contacts.edits import Edit
from crm.contacts.models import Contact
from crm.routing import responses, rules
from crm.routing.models import FirstResponse
from crm.timeline.kinds import Story, activity_kind
from crm.timeline.services import Entry
from nukipa.core import work
from nukipa.core.actors import Actor, ActorKind
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.notifications.services import notify

work.add_source(work.Queue.QUICK, work.due_rows("workspaces_with_late_responses", responses.escalate_next, per_turn=10))


@contacts.on_arrival
def route(actor: Actor, edit: Edit) -> None:
    contact = edit.contact
    if actor.is_bulk:
        return
    if actor.kind != ActorKind.USER:  # Whoever types a lead in has met them already.
        responses.start_waiting(contact)
    if contact.owner_user_id is None and (turn := rules.take_turn(contact)):
        contact.owner_user_id, rule = turn
        body = {"from": None, "to": contact.owner_user_id, "reason": f"By the rule “{rule}”.", "rule_id": rule.pk}
        edit.entries.append(Entry(contact, "owner_change", body, actor=responses.ROUTER))
        notify([turn[0]], f"A new lead for you: {contact}.", link=contact.get_absolute_url(), contact_id=contact.pk)


@at_once("crm.contact.updated")
def follow_a_change(event: Event) -> None:
    assert event.contact_id
    if event.payload["axes"].get("status") in responses.SAY_THAT_WE_ANSWERED:
        responses.note_response(event.contact_id)
    elif event.payload["axes"] or "is_spam" in event.payload["fields"]:
        _excuse_if_closed(event)


@at_once("crm.contact.classified", "crm.contact.merged")
def _excuse_if_closed(event: Event) -> None:
    assert event.contact_id
    if responses.owed().filter(contact_id=event.contact_id).exists() and responses.needs_none(
        Contact.objects.get(pk=event.contact_id)
    ):
        responses.excuse(event.contact_id)


@at_once("crm.contact.merging")
def keep_the_first_wait(event: Event) -> None:
    waits = list(FirstResponse.objects.filter(contact_id__in=event.payload["both"]).order_by("created_at"))
    if len(waits) == 2:
        waits[0].responded_at = min(filter(None, (each.responded_at for each in waits)), default=None)
        if waits[0].responded_at is None and waits[0].due_at is None:  # It came before there was a target.
            waits[0].due_at, waits[0].escalated_at = waits[1].due_at, waits[1].escalated_at
        waits[0].save()
        waits[1].delete()


@search.extra_filter("answered")
def by_first_response(filters: search.Filters) -> Q:
    chosen = search.any_named("answered", filters, {name: wait for name, (_, wait) in responses.WAITS.items()})
    return Q(pk__in=FirstResponse.objects.filter(chosen).values("contact_id"))


@activity_kind("first_response_missed", "clock")
def first_response_missed(body: dict[str, Any]) -> Story:
    return Story("The first-response target was missed, and the admins were told")
