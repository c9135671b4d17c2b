"""When it is a decent hour for the recipient. All stepping is in UTC, so clock changes need no special care."""

from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import phonenumbers

from crm.contacts.models import Contact
from nukipa.core import values
from nukipa.core.workspaces.models import current_workspace
from nurture.messaging.models import Channel

# Every zone's offset is a multiple of this.
STEP = timedelta(minutes=15)
HORIZON = timedelta(days=8)


def own_zone(contact: Contact) -> ZoneInfo:
    return ZoneInfo(contact.timezone) if contact.timezone else current_workspace().zone


def zones_of(contact: Contact, channel: str) -> list[ZoneInfo]:
    """A text to someone whose zone we do not know must suit every zone that their number may be in."""
    if channel == Channel.SMS and contact.phone and not contact.timezone:
        from phonenumbers import timezone as number_zones

        number = phonenumbers.parse(contact.phone)
        known = [name for name in number_zones.time_zones_for_number(number) if name.lower() in values.time_zones()]
        if known := known or [
            name
            for name in number_zones.time_zones_for_geographical_number(number)
            if name.lower() in values.time_zones()
        ]:
            return list(map(ZoneInfo, known))
    return [own_zone(contact)]


def next_opening(now: datetime, zones: Sequence[ZoneInfo], hours: range, weekdays_only: bool) -> datetime | None:
    """`now` itself if the window is open in all zones. None if it never is."""

    def is_open(moment: datetime) -> bool:
        clocks = (moment.astimezone(zone) for zone in zones)
        return all(clock.hour in hours and not (weekdays_only and clock.weekday() >= 5) for clock in clocks)

    if is_open(now):
        return now
    utc = now.astimezone(UTC)
    start = utc.replace(minute=utc.minute // 15 * 15, second=0, microsecond=0)
    return next((moment for step in range(1, HORIZON // STEP) if is_open(moment := start + step * STEP)), None)


def day_of(now: datetime, zone: ZoneInfo) -> tuple[datetime, datetime]:
    """The start of the local day, and of the next."""
    today = now.astimezone(zone).date()
    start, end = (datetime.combine(day, time.min, zone).astimezone(UTC) for day in (today, today + timedelta(days=1)))
    return start, end
