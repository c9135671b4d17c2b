"""Tags and filters available in every template."""

import time
import zlib
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from html import escape
from typing import Any
from uuid import UUID

from django import template
from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from nukipa.core.actors import Actor, Role
from nukipa.core.tenancy.scope import scoped_workspace_id
from nukipa.core.wording import counted, label, shown
from nukipa.core.workspaces import members
from nukipa.core.workspaces.models import current_workspace

register = template.Library()

AVATAR_COLOURS = 8
MINUTE, HOUR, DAY = 60, 3600, 86400


def as_html(value: Any) -> str:
    """`conditional_escape`, without its costly care for lazy translations."""
    return value if isinstance(value, SafeString) else escape(str(value))


@register.simple_tag
@cache
def icon(name: str) -> SafeString:
    return format_html('<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name)


@register.filter
def ago(moment: datetime | None) -> str:
    """A short distance from now, in either direction. times.js keeps it current."""
    if moment is None:
        return ""
    seconds = time.time() - moment.timestamp()
    local = moment.astimezone(current_workspace().zone) if scoped_workspace_id() else moment
    if abs(seconds) < MINUTE:
        text = "just now" if seconds >= 0 else "in a moment"
    elif abs(seconds) < 30 * DAY:
        size, unit = (DAY, "d") if abs(seconds) >= DAY else (HOUR, "h") if abs(seconds) >= HOUR else (MINUTE, "m")
        distance = f"{int(abs(seconds) // size)}{unit}"
        text = f"{distance} ago" if seconds > 0 else f"in {distance}"
    else:
        text = f"{local.day} {local:%b %Y}"
    exact = f"{local.isoformat(' ')[:16]} {local.tzname()}"
    return SafeString(f'<time datetime="{moment.isoformat(timespec="seconds")}" title="{exact}">{text}</time>')


@register.filter
def avatar(name: Any) -> str:
    words = [word for word in str(name).split() if word[0].isalpha()]
    initials = "".join(word[0] for word in words[:2]).upper() or "#"
    colour = zlib.crc32(str(name).encode()) % AVATAR_COLOURS
    return SafeString(f'<span class="avatar hue-{colour}" aria-hidden="true">{escape(initials)}</span>')


@register.filter
def actor_name(row: Any) -> str:
    """Who caused an `Attributed` row."""
    return members.name_of(Actor(row.actor_kind, Role.VIEWER, row.source, row.actor_user_id, row.actor_label))


register.filter("counted", counted)
register.filter("member_name", members.member_name)
register.filter("shown", shown)
register.filter("words", label)


@register.filter
def pairs(mapping: dict[str, Any]) -> Any:
    """`mapping.items` in a template would find a key called "items" first."""
    return mapping.items()


@register.filter
def or_not_scored(score: int | None) -> str:
    return SafeString('<span class="faint">not scored</span>') if score is None else str(score)


@register.simple_tag
def options(choices: Iterable[tuple[Any, Any]], chosen: Any = None) -> str:
    picked = str(chosen)
    return SafeString(
        "".join(
            f'<option value="{as_html(value)}"{" selected" * (str(value) == picked)}>{as_html(text)}</option>'
            for value, text in choices
        )
    )


@register.simple_tag
def member_options(chosen: UUID | None = None) -> str:
    """Those who can work a lead, and whoever has it now."""
    names = {member.user_id: str(member) for member in members.working_members()}
    return options((names | ({chosen: members.member_name(chosen)} if chosen else {})).items(), chosen)


@register.simple_tag
def team_options(chosen: str = "") -> str:
    """For a filter by owner."""
    return options([*((each.user_id, str(each)) for each in members.working_members()), ("none", "Unowned")], chosen)


@register.simple_tag(takes_context=True)
def current(context: template.Context, *prefixes: str) -> str:
    """Marks a navigation link as the current one. A prefix that ends in $ must be the whole path."""
    return mark_safe('aria-current="page"') if f"{context['request'].path}$".startswith(prefixes) else ""


@register.filter
def section(path: str) -> str:
    return path.split("/")[1]
