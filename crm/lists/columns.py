"""The columns that the lead list can show beside the name."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from django.template.loader import get_template
from django.utils.html import format_html

from crm.contacts.models import Contact
from crm.custom_fields.checking import definitions
from nukipa.core.web.templatetags import ago, or_not_scored
from nukipa.core.wording import label, shown
from nukipa.core.workspaces.members import member_name

MOST_COLUMNS = 30


@dataclass(frozen=True)
class Column:
    label: str
    # The one field of the contact that must be loaded for it.
    field: str
    css: str = "c-text"
    tell: Callable[[Any], Any] = lambda value: value or ""

    def cell(self, contact: Contact) -> Any:
        return self.tell(contact if self.field == "lead_score" else getattr(contact, self.field))


def _status(status: str) -> str:
    return format_html('<span class="status status-{}">{}</span>', status, label(status))


STANDARD = {
    "company_name": Column("Company", "company_name", "c-company"),
    "email": Column("Email", "email", "c-long"),
    "phone": Column("Phone", "phone"),
    "lead_score": Column(
        "Score", "lead_score", "c-score", lambda contact: get_template("parts/score.html").render({"contact": contact})
    ),
    "score_fit": Column("AI fit", "score_fit", "c-ai", or_not_scored),
    "score_intent": Column("AI intent", "score_intent", "c-ai", or_not_scored),
    "stage": Column("Stage", "stage", "c-stage", lambda stage: stage.upper() if len(stage) == 3 else label(stage)),
    "status": Column("Status", "status", "c-status", _status),
    "lead_state": Column("Conversation", "lead_state", tell=label),
    "owner": Column("Owner", "owner_user_id", "c-owner", member_name),
    "tags": Column("Tags", "tags", "c-long", ", ".join),
    "source": Column("Source", "source"),
    "utm_campaign": Column("Campaign", "utm_campaign"),
    "created_at": Column("Added", "created_at", "c-time", ago),
    "last_activity_at": Column("Last activity", "last_activity_at", "c-time", ago),
}


def _custom(key: str, name: str) -> Column:
    return Column(name, "custom", tell=lambda custom: shown(custom[key]) if key in custom else "")


def available() -> dict[str, Column]:
    return STANDARD | {f"custom.{key}": _custom(key, field.label) for key, field in definitions().items()}


def usual(ordering: str) -> list[str]:
    time = "created_at" if "created_at" in ordering else "last_activity_at"
    return ["company_name", "lead_score", "score_fit", "score_intent", "stage", "status", "owner", time]


def known(names: Iterable[str]) -> list[str]:
    """A view may outlive a custom field, so an unknown name is passed over."""
    offered = available()
    return [name for name in dict.fromkeys(names) if name in offered][:MOST_COLUMNS]
