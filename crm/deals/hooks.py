from typing import Any

from crm.deals.models import CLOSED, Deal
from crm.deals.money import money
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.live.announcements import announce


@at_once("crm.company.deleted")
def unlink_company(event: Event) -> None:
    Deal.objects.filter(company_id=event.payload["company_id"]).update(company=None)
    announce("deals")


@at_once("member.removed")
def release_open_deals(event: Event) -> None:
    Deal.objects.filter(owner_user_id=event.payload["user_id"]).exclude(stage__in=CLOSED).update(owner_user=None)
    announce("deals")


def _value(body: dict[str, Any]) -> list[tuple[str, str]]:
    return [("Value", money(body["value"], body["currency"]))] if body["value"] else []


@activity_kind("deal_created", "deal")
def deal_created(body: dict[str, Any]) -> Story:
    return Story(f"New deal: {body['name']}", facts=_value(body))


@activity_kind("deal_stage_change", "deal", signal="deal_progress")
def deal_stage_change(body: dict[str, Any]) -> Story:
    return Story(f"Deal “{body['name']}”: {' → '.join(body['stage_names'])}", facts=_value(body))
