from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from crm.contacts.models import NAMED_BY, Contact
from nukipa.core.accounts.models import User
from nukipa.core.actors import Role
from nukipa.core.connections.services import find_connection
from nukipa.core.ids import parse_id
from nukipa.core.paging import page_of
from nukipa.core.prepared import prepared, with_id
from nukipa.core.web.access import MemberRequest, member
from nukipa.core.web.forms import LinesField, posted, shown_on, without_field_names
from nukipa.core.web.responses import changed
from nukipa.core.workspaces.services import update_workspace
from nurture.conversations import call_queue, inbox
from nurture.conversations.models import CallEntry, CallStatus, Conversation
from nurture.messaging.models import Message
from nurture.sms.twilio import ring_for

THREAD_LENGTH = 30
DAY = 86400
IN_THE_QUEUE = ["priority", "reason", "last_inbound_at", "claimed_by", *(f"contact__{name}" for name in NAMED_BY)]
DURATIONS = ("retarget_after_seconds", "pivot_after_seconds", "follow_up_after_seconds")


@prepared
def _thread_with(contact_id: UUID) -> QuerySet[Message]:
    theirs = Message.objects.filter(contact_id=contact_id)
    return theirs.exclude(body="", media_urls=[]).order_by("-id")[:THREAD_LENGTH]


def _opened(request: MemberRequest, rows: list[Any]) -> dict[str, Any]:
    """The lead beside the list: the one asked for, else the first. It stays put while the list moves."""
    asked_for = parse_id(request.GET.get("contact") or request.GET.get("pinned"))
    contact = with_id(Contact).first(asked_for) if asked_for else None
    contact = contact or (with_id(Contact).first(rows[0].contact_id) if rows else None)
    if contact is None:
        return {}
    return {"contact": contact, "here": contact.get_absolute_url(), "thread": _thread_with(contact.pk)}


@member()
def call_page(request: MemberRequest) -> HttpResponse:
    page = page_of(call_queue.open_entries().only(*IN_THE_QUEUE), "-priority", request.GET.get("cursor"))
    free = [entry for entry in page.rows if not entry.claimer or entry.claimer.user_id == request.user.pk]
    context = _opened(request, free or page.rows)
    context |= {"page": page, "later": CallEntry.objects.filter(status=CallStatus.LATER).count()}
    if contact := context.get("contact"):
        context |= {
            "entry": call_queue.unfinished_entry.first(contact.pk),
            "no_call": call_queue.why_no_call(contact),
            "outcomes": call_queue.OUTCOMES.items(),
            "has_twilio": bool(find_connection("twilio")) and not contact.is_test,
        }
    return render(request, "conversations/calls.html", context)


@member()
def inbox_page(request: MemberRequest) -> HttpResponse:
    shows_all = request.GET.get("show") == "all"
    rows = (
        Conversation.objects.exclude(last_inbound_at=None).select_related("contact") if shows_all else inbox.waiting()
    )
    page = page_of(rows, "-last_inbound_at", request.GET.get("cursor"))
    return render(
        request, "conversations/inbox.html", _opened(request, page.rows) | {"page": page, "shows_all": shows_all}
    )


@require_POST
@member(Role.REP)
def claim(request: MemberRequest, entry_id: UUID) -> HttpResponse:
    (call_queue.release if "release" in request.POST else call_queue.claim)(request.actor, entry_id)
    return changed(request)


@require_POST
@member(Role.REP)
def dial(request: MemberRequest, entry_id: UUID) -> HttpResponse:
    with without_field_names():
        ring_for(request.actor, entry_id, request.POST.get("phone"))
    User.objects.filter(pk=request.user.pk).update(phone=request.POST["phone"].strip())
    return changed(request, "Your phone will ring, and then theirs.")


@require_POST
@member(Role.REP)
def complete(request: MemberRequest, entry_id: UUID) -> HttpResponse:
    call_queue.complete(request.actor, entry_id, request.POST.dict())
    return HttpResponseClientRedirect("/calls/")


@require_POST
@member(Role.REP)
def settle(request: MemberRequest, contact_id: UUID) -> HttpResponse:
    if "opt_out" in request.POST:
        inbox.decide(request.actor, contact_id, request.POST["opt_out"] == "yes")
    else:
        inbox.mark_done(request.actor, contact_id)
    return changed(request)


def _days(label: str) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=0, max_value=3650)


class ConversationsForm(forms.Form):
    retarget_after_seconds = _days("Days of silence before a lead is ready to retarget")
    pivot_after_seconds = _days("Further days before a pivot")
    max_pivots = forms.IntegerField(label="Pivots before the lead rests", min_value=0, max_value=20)
    message_angles = LinesField(
        "Message angles",
        "One to a line: the first for the start, then one for each pivot. Steps use it as {{ angle }}.",
    )
    follow_up_after_seconds = _days("Days until an unanswered call comes back")
    queue_gold_leads = forms.BooleanField(label="Also queue leads who text us their email", required=False)


@member(Role.ADMIN)
def conversation_settings(request: MemberRequest) -> HttpResponse:
    stored = forms.model_to_dict(request.workspace)
    stored |= {name: round(stored[name] / DAY, 5) for name in DURATIONS}
    form = ConversationsForm(posted(request), initial=stored)
    if form.is_valid():
        with shown_on(form):
            typed = form.cleaned_data
            given = typed | {name: max(round(typed[name] * DAY), 1) for name in DURATIONS}
            update_workspace(request.actor, given)
            messages.success(request, "The settings are saved. Timers that are running keep their times.")
            return redirect("conversation-settings")
    return render(request, "settings/conversations.html", {"form": form})
