"""What one person should do now."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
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
from nukipa.core.paging import capped_count
from nurture.conversations import call_queue, inbox
from nurture.messaging.transports import transports

SHOWN = 6
HOT_IS_NEW_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Section:
    rows: list[Any]
    count: str

    @classmethod
    def of(cls, rows: QuerySet[Any]) -> "Section":
        first = list(rows[: SHOWN + 1])
        return cls(first[:SHOWN], capped_count(rows, cap=99) if len(first) > SHOWN else str(len(first)))


def sections(actor: Actor, user_id: UUID | None) -> dict[str, Section]:
    """With a user, what is theirs or nobody's. Without, the whole team's."""

    def theirs(column: str) -> Q:
        return Q(**{column: user_id}) | Q(**{column: None}) if user_id else Q()

    tomorrow = timezone.localtime().replace(hour=0, minute=0, second=0, microsecond=0) + timedelta(days=1)
    hot = Contact.objects.filter(
        theirs("owner_user"), hot_since__gt=timezone.now() - HOT_IS_NEW_FOR, do_not_contact=False
    )
    hot = hot.exclude(
        Q(stage__in=[Stage.CUSTOMER, Stage.DISQUALIFIED]) | Q(status=Status.UNQUALIFIED) | Q(is_spam=True)
    )
    asked = approvals.pending() if actor.is_admin else approvals.pending().filter(requested_by__user_id=str(user_id))
    waits = responses.owed().filter(theirs("contact__owner_user")).select_related("contact")
    found: dict[str, QuerySet[Any]] = {
        "calls": call_queue.open_entries().filter(theirs("assignee")).order_by("-priority", "-id"),
        "replies": inbox.waiting().filter(theirs("contact__owner_user")).order_by("awaiting_since"),
        "first_responses": waits.order_by("due_at"),
        "tasks": open_tasks_of(user_id).filter(due_at__lt=tomorrow).order_by("due_at"),
        "hot_leads": hot.order_by("-hot_since"),
        "approvals": asked.order_by("id"),
    }
    return {name: Section.of(rows) for name, rows in found.items()}


def checklist() -> list[dict[str, Any]]:
    can_mail = any(name in transports and transports[name].channel == "email" for name in all_connections())
    steps = [
        (
            "Describe your business",
            "So that the AI knows a good lead.",
            "/settings/context/",
            ContextDocument.objects.exists(),
        ),
        ("Add a form", "Put it on your site, and leads arrive by themselves.", "/forms/new/", Form.objects.exists()),
        (
            "Import your leads",
            "From a spreadsheet, or another CRM's export.",
            "/imports/",
            Import.objects.exclude(counts={}).exists(),
        ),
        ("Connect email", "So that follow-ups can go out.", "/settings/connections/", can_mail),
    ]
    return [dict(zip(("title", "why", "link", "is_done"), step, strict=True)) for step in steps]
