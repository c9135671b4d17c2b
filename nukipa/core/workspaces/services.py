import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import partial
from typing import Any
from uuid import UUID

import phonenumbers
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.text import slugify

from nukipa.core import values
from nukipa.core.accounts.models import User
from nukipa.core.actors import Actor, Role
from nukipa.core.audit.services import audit
from nukipa.core.changes import assign
from nukipa.core.errors import Conflict, invalid
from nukipa.core.events.services import publish
from nukipa.core.ids import new_id
from nukipa.core.tenancy.scope import forget, resolve, resolve_one, workspace_scope
from nukipa.core.workspaces.models import Membership, Workspace


def _slug(value: Any) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,49}", values.line(value)):
        raise ValidationError("Use up to 50 lower-case letters, digits and hyphens.")
    return values.line(value)


def region(value: Any) -> str:
    code = values.line(value).upper()
    if code not in phonenumbers.SUPPORTED_REGIONS:
        raise ValidationError("Must be a two-letter country code, such as US or DE.")
    return code


def _dollars(value: Any) -> Decimal:
    is_numeral = isinstance(value, str) and re.fullmatch(r"[0-9]{1,8}(\.[0-9]{1,10})?", value)
    amount = values.number(float(value) if is_numeral or isinstance(value, Decimal) else value, 0, 10_000_000)
    return Decimal(str(amount)).quantize(Decimal("0.0001"))


SETTINGS: dict[str, values.Cleaner] = {
    "name": values.required_line,
    "timezone": lambda value: values.time_zone(values.required_line(value)),
    "default_region": region,
    "postal_address": lambda value: values.text(value, 500).replace("\r\n", "\n"),
    "requires_opt_in": values.boolean,
    "quiet_hours_enabled": values.boolean,
    "send_from_hour": partial(values.integer, lowest=0, highest=23),
    "send_until_hour": partial(values.integer, lowest=1, highest=24),
    "daily_touch_limit": partial(values.integer, lowest=1, highest=10_000),
    **dict.fromkeys(
        ("retarget_after_seconds", "pivot_after_seconds", "follow_up_after_seconds"),
        partial(values.integer, lowest=1, highest=3650 * 86400),
    ),
    "max_pivots": partial(values.integer, lowest=0, highest=20),
    "message_angles": values.list_of(partial(values.required_line, longest=500), most=21),
    "queue_gold_leads": values.boolean,
    "first_response_minutes": partial(values.integer, lowest=0, highest=100_000),
    "ai_monthly_token_cap": partial(values.integer, lowest=0, highest=10**12),
    "shows_checklist": values.boolean,
    "enrichment_budget_usd": _dollars,
}


def create_workspace(
    *, slug: str, admin: User | None, given: Mapping[str, Any] | None = None, is_demo: bool = False
) -> Workspace:
    fields = values.clean_fields({"name": slug, **(given or {}), "slug": slug}, {"slug": _slug, **SETTINGS})
    workspace_id = new_id()
    try:
        with workspace_scope(workspace_id), transaction.atomic():
            workspace = Workspace.objects.create(id=workspace_id, is_demo=is_demo, **fields)
            if admin:
                Membership.objects.create(user=admin, role=Role.ADMIN)
    except IntegrityError as error:
        raise Conflict(f"A workspace with the slug {slug} exists already.") from error
    return workspace


def free_slug(name: str) -> str:
    stem = slugify(name)[:40].strip("-_") or "workspace"
    slug, number = stem, 1
    while find_workspace_id(slug):
        number += 1
        slug = f"{stem}-{number}"
    return slug


@transaction.atomic
def update_workspace(actor: Actor, given: Mapping[str, Any]) -> Workspace:
    actor.require(Role.ADMIN)
    workspace = Workspace.objects.select_for_update(no_key=True).get()
    if changes := assign(workspace, values.clean_fields(given, SETTINGS)):
        if workspace.send_from_hour >= workspace.send_until_hour:
            raise invalid("send_until_hour", "Sending must end later in the day than it starts.")
        workspace.save(update_fields=list(changes))
        audit(actor, "workspace.changed", changed=changes)
        forget("workspace")
        publish("workspace.changed", {"fields": list(changes)}, actor=actor)
    return workspace


def find_workspace_id(slug: str) -> UUID | None:
    return resolve_one("workspace_by_slug", slug)


def all_workspace_ids() -> list[UUID]:
    return resolve("all_workspaces")


def workspace_ids_of(user: User) -> list[UUID]:
    return resolve("workspaces_of_user", user.pk)


def load_workspaces(workspace_ids: Iterable[UUID]) -> list[Workspace]:
    found = []
    for workspace_id in workspace_ids:
        with workspace_scope(workspace_id):
            found.append(Workspace.objects.get())
    return sorted(found, key=lambda workspace: workspace.name.casefold())
