"""The controls above the lead list."""

from typing import Any

from django.http import QueryDict

from crm.contacts import search, tags
from crm.contacts.models import LeadState, Stage, Status, Tier
from crm.custom_fields.checking import definitions
from crm.custom_fields.models import FieldType
from nukipa.core.wording import label
from nukipa.core.workspaces.members import working_members

AI_LEVELS = [("70", "70 or more"), ("40", "40 or more"), (search.NONE, "Not scored")]
Control = tuple[str, str, Any]  # Parameter, label, and either choices or the type of an input.


def _main(query: QueryDict) -> list[Control]:
    owners = [(str(each.user_id), str(each)) for each in working_members()]
    tag_names = dict.fromkeys([*tags.suggestions(), *query.getlist("tag")])
    return [
        ("stage", "Stage", Stage.choices),
        ("status", "Status", Status.choices),
        ("score_tier", "Tier", [*reversed(Tier.choices), (search.NONE, "Not scored")]),
        ("owner", "Owner", [(search.ME, "Me"), *owners, (search.NONE, "Unowned")]),
        ("tag", "Tag", [(name, name) for name in tag_names if name]),
    ]


def _more() -> list[Control]:
    controls: list[Control] = [
        ("min_fit", "AI fit", AI_LEVELS),
        ("min_intent", "AI intent", AI_LEVELS),
        ("lead_state", "Conversation", LeadState.choices),
        ("is_spam", "Spam", [("false", "Hide spam"), ("true", "Only spam")]),
        ("archived", "Archived", [("true", "Only archived"), ("any", "Archived too")]),
        ("created_from", "Added from", "date"),
        ("created_to", "Added until", "date"),
    ]
    for key, field in definitions().items():
        if field.type in (FieldType.NUMBER, FieldType.DATE):
            controls.append((f"custom.{key}.min", f"{field} from", field.type))
            controls.append((f"custom.{key}.max", f"{field} up to", field.type))
        else:
            controls.append((f"custom.{key}", field.label, field.choices or "text"))
    return controls


def _shown(controls: list[Control], query: QueryDict) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "label": text,
            "type" if isinstance(kind, str) else "options": kind,
            "chosen": query.get(name, ""),
        }
        for name, text, kind in controls
    ]


def toolbar(query: QueryDict) -> dict[str, Any]:
    """A filter that no control can show, such as one from a report, becomes a chip that can be unticked."""
    menus, more = _shown(_main(query), query), _shown(_more(), query)
    on_show = {("q", query.get("q"))} | {
        (each["name"], each["chosen"])
        for each in (*menus, *more)
        if "type" in each or each["chosen"] in dict(each["options"])
    }
    chips = [
        {"name": name, "value": value, "text": _chip(name, value)}
        for name, given in search.filters_in(query).items()
        for value in given
        if (name, value) not in on_show
    ]
    return {"menus": menus, "more_filters": more, "chips": chips}


def _chip(name: str, value: str) -> str:
    is_id = name in ("company", "form", "import", "sequence") and value != search.NONE
    return f"One {name}" if is_id else f"{label(name.removeprefix('custom.').removeprefix('utm_'))}: {value}"
