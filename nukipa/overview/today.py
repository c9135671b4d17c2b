"""What one person should do now."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import wraps
from typing import Any, ParamSpec
from uuid import UUID

from django.db.models import Exists, Q, QuerySet, Value
from django.db.models.fields.json import KT
from django.db.models.lookups import Exact
from django.utils import timezone

from classify.llm.models import ContextDocument
from crm.capture.models import Form
from crm.contacts.models import Contact, Stage, Status
from crm.imports.models import Import
from crm.routing import responses
from crm.tasks.services import open_tasks_of
from nukipa.core.actors import Actor
from nukipa.core.approvals import services as approvals
from nukipa.core.connections.services import all_connections
from nukipa.core.prepared import prepared
from nukipa.core.workspaces.members import theirs_or_nobodys
from nukipa.core.workspaces.models import Workspace
from nurture.conversations import inbox, priorities
from nurture.conversations.models import CallEntry, CallStatus
from nurture.messaging.transports import transports

Arguments = ParamSpec("Arguments")

SHOWN = 6
MOST_COUNTED = 99
# A contact's columns that are costly to read.
NEVER_SHOWN = [
    *("address", "social_links", "custom", "external_ids", "other_addresses", "search_text"),
    *("score_breakdown", "score_reasons", "score_override"),
]
HOT_IS_NEW_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Section:
    rows: list[Any]
    count: str


def _light(rows: QuerySet[Any]) -> QuerySet[Any]:
    if rows.model is Contact:
        return rows.defer(*NEVER_SHOWN)
    return rows.defer(*(f"contact__{name}" for name in NEVER_SHOWN)) if rows.query.select_related else rows


def section(build: Callable[Arguments, QuerySet[Any]]) -> Callable[Arguments, Section]:
    """Makes a section of a query that can be prepared. Counting keeps the order, and so its index."""
    query: Callable[..., QuerySet[Any]] = build
    first = prepared(wraps(query)(lambda *given: _light(query(*given))[: SHOWN + 1]))
    counted = prepared(wraps(query)(lambda *given: query(*given).values_list(Value(1))[: MOST_COUNTED + 1]))

    def read(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Section:
        rows = first(*args)
        count = len(counted(*args) if len(rows) > SHOWN else rows)
        return Section(rows[:SHOWN], f"{MOST_COUNTED}+" if count > MOST_COUNTED else str(count))

    return read


@section
def _calls(user_id: UUID | None) -> QuerySet[Any]:
    entries = CallEntry.objects.filter(theirs_or_nobodys("assignee", user_id), status=CallStatus.OPEN)
    return entries.select_related("contact").order_by("-priority", "-id")


@section
def _replies(user_id: UUID | None) -> QuerySet[Any]:
    return inbox.waiting().filter(theirs_or_nobodys("contact__owner_user", user_id)).order_by("awaiting_since")


@section
def _first_responses(user_id: UUID | None) -> QuerySet[Any]:
    waits = responses.owed().filter(theirs_or_nobodys("contact__owner_user", user_id))
    return waits.select_related("contact").order_by("due_at")


@section
def tasks_due(user_id: UUID | None, before: datetime) -> QuerySet[Any]:
    return open_tasks_of(user_id).filter(due_at__lt=before).order_by("due_at")


@section
def _hot_leads(user_id: UUID | None, since: datetime) -> QuerySet[Any]:
    hot = Contact.objects.filter(theirs_or_nobodys("owner_user", user_id), hot_since__gt=since, do_not_contact=False)
    is_closed = Q(stage__in=[Stage.CUSTOMER, Stage.DISQUALIFIED]) | Q(status=Status.UNQUALIFIED)
    return hot.exclude(is_closed | Q(is_spam=True)).order_by("-hot_since")


@section
def _approvals(sees_all: bool, user_id: str, now: datetime) -> QuerySet[Any]:
    is_shown = Q(Exact(Value(True), sees_all)) | Q(Exact(KT("requested_by__user_id"), user_id))
    return approvals.pending(now).filter(is_shown).order_by("id")


def sections(actor: Actor, user_id: UUID | None) -> dict[str, Section]:
    """With a user, what is theirs or nobody's. Without, the whole team's."""
    now = timezone.localtime()
    tomorrow = now.replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(days=1)
    priorities.refresh()
    return {
        "calls": _calls(user_id),
        "replies": _replies(user_id),
        "first_responses": _first_responses(user_id),
        "tasks": tasks_due(user_id, tomorrow),
        "hot_leads": _hot_leads(user_id, now - HOT_IS_NEW_FOR),
        "approvals": _approvals(actor.is_admin, str(user_id), now),
    }


@prepared
def _steps_done() -> QuerySet[Workspace, tuple[bool, bool, bool]]:
    traces = (ContextDocument.objects.all(), Form.objects.all(), Import.objects.exclude(counts={}))
    return Workspace.objects.values_list(*map(Exists, traces))


def checklist() -> list[dict[str, Any]]:
    can_mail = any(name in transports and transports[name].channel == "email" for name in all_connections())
    is_described, has_form, has_imported = _steps_done.get()
    steps = [
        ("Describe your business", "So that the AI knows a good lead.", "/settings/context/", is_described),
        ("Add a form", "Put it on your site, and leads arrive by themselves.", "/forms/new/", has_form),
        ("Import your leads", "From a spreadsheet, or another CRM's export.", "/imports/", has_imported),
        ("Connect email", "So that follow-ups can go out.", "/settings/connections/", can_mail),
    ]
    return [dict(zip(("title", "why", "link", "is_done"), step, strict=True)) for step in steps]
