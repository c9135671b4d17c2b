from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.timezone import now

from nukipa.core.actors import Role
from nukipa.core.ids import new_id, new_token
from nukipa.core.prepared import with_id
from nukipa.core.tenancy.constraints import WorkspacePolicy
from nukipa.core.tenancy.models import TenantModel, one_of
from nukipa.core.tenancy.scope import current_workspace_id, once_per_scope, remember, workspace_scope


class Workspace(models.Model):
    id = models.UUIDField(primary_key=True, default=new_id, editable=False)
    slug = models.CharField(max_length=50, unique=True, editable=False)
    name = models.CharField(max_length=200)
    timezone = models.CharField(max_length=64, default="UTC")
    default_region = models.CharField(max_length=2, default="US")
    postal_address = models.TextField(blank=True)
    requires_opt_in = models.BooleanField(default=False)
    quiet_hours_enabled = models.BooleanField(default=True)
    send_from_hour = models.SmallIntegerField(default=8)
    send_until_hour = models.SmallIntegerField(default=20)
    daily_touch_limit = models.SmallIntegerField(default=2)
    retarget_after_seconds = models.IntegerField(default=7 * 86400)
    pivot_after_seconds = models.IntegerField(default=14 * 86400)
    follow_up_after_seconds = models.IntegerField(default=86400)
    max_pivots = models.SmallIntegerField(default=2)
    message_angles = ArrayField(models.TextField(), default=list, blank=True)
    queue_gold_leads = models.BooleanField(default=False)
    first_response_minutes = models.IntegerField(default=0, help_text="0 means no target.")
    enrichment_budget_usd = models.DecimalField(max_digits=12, decimal_places=4, default=Decimal(50))
    ai_monthly_token_cap = models.BigIntegerField(default=20_000_000, help_text="0 means no cap.")
    shows_checklist = models.BooleanField(default=True)
    # Keys the hashes of suppressed addresses. It is kept with them, so no lost secret can void an opt-out.
    address_key = models.CharField(max_length=40, default=new_token, editable=False)
    is_demo = models.BooleanField(default=False, editable=False)
    created_at = models.DateTimeField(default=now, editable=False)

    class Meta:
        constraints = [WorkspacePolicy(name="workspaces_workspace_rls", column="id")]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)


def current_workspace() -> Workspace:
    return once_per_scope("workspace", lambda: with_id(Workspace).get(current_workspace_id()))


def local_moment(value: Any) -> datetime | None:
    """Cleans a time. One with no offset is in the workspace's zone."""
    if value is None or value == "":
        return None
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(value)
    except (TypeError, ValueError):
        moment = None
    if moment is None or not 1970 < moment.year < 3000:
        raise ValidationError("Must be a time such as 2030-12-31T09:00:00Z.")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=current_workspace().zone)


@contextmanager
def inside(workspace: Workspace) -> Iterator[None]:
    """`workspace_scope` for a caller who has the row already."""
    with workspace_scope(workspace.pk):
        remember("workspace", workspace)
        yield


class Membership(TenantModel):
    """It stays, inactive, after the member is removed, so that history can still name them."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    role = models.CharField(max_length=10, choices=Role)
    is_active = models.BooleanField(default=True)
    is_away = models.BooleanField(default=False, help_text="Routing passes over them.")
    notifies_by_email = models.BooleanField(default=False)
    notifies_by_slack = models.BooleanField(default=False)
    briefing_by_email = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="membership_once", fields=["workspace", "user"]),
            one_of("membership_role", "role", Role.values),
        ]

    def __str__(self) -> str:
        return str(self.user)


class Invitation(TenantModel):
    email = models.EmailField()
    role = models.CharField(max_length=10, choices=Role)
    token_hash = models.CharField(max_length=64, unique=True, editable=False)
    expires_at = models.DateTimeField()
    was_mailed = models.BooleanField(default=False, editable=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="invitation_once", fields=["workspace", "email"]),
            one_of("invitation_role", "role", Role.values),
        ]

    def __str__(self) -> str:
        return self.email
