"""The columns that the lead list can show beside the name."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import Any

from django.template.loader import get_template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from crm.contacts.models import Contact
from crm.custom_fields.checking import definitions
from nukipa.core.web.templatetags import ago, as_html, avatar, or_not_scored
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


@cache
def _status(status: str) -> str:
    return format_html('<span class="status status-{}">{}</span>', status, label(status))


@cache
def _score(points: int | None, tier: str | None) -> str:
    return get_template("parts/score.html").render({"contact": {"lead_score": points, "score_tier": tier}})


STANDARD = {
    "company_name": Column("Company", "company_name", "c-company"),
    "email": Column("Email", "email", "c-long"),
    "phone": Column("Phone", "phone"),
    "lead_score": Column(
        "Score", "lead_score", "c-score", lambda contact: _score(contact.lead_score, contact.score_tier)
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


def table_rows(contacts: Iterable[Contact], chosen: Sequence[Column], can_tick: bool) -> SafeString:
    """Not a template, in which 50 rows would take longer than all the rest of the page."""
    return mark_safe("\n".join(_row(contact, chosen, can_tick) for contact in contacts))


def _row(contact: Contact, chosen: Sequence[Column], can_tick: bool) -> str:
    key, name = str(contact.pk), str(contact)
    tick = (
        f'<td class="c-tick"><label><input type="checkbox" form="bulk" name="ids" value="{key}" '
        f'aria-label="Select {escape(name)}"></label></td>'
    )
    spam = ' <span class="chip bad">Spam</span>' if contact.is_spam else ""
    who = (
        f'<td class="c-name"><a class="who" href="/leads/{key}/" data-opens-panel>{avatar(name)}<span class="cut">'
        f'<b>{escape(name)}</b>{spam} <span class="faint">{escape(contact.job_title)}</span></span></a></td>'
    )
    cells = "".join(f'<td class="{column.css}">{as_html(column.cell(contact))}</td>' for column in chosen)
    return f'<tr id="lead-{key}">{tick if can_tick else ""}{who}{cells}</tr>'
