from datetime import timedelta

from nukipa.core.connections.providers import add_provider
from nukipa.core.events.models import Event
from nukipa.core.events.services import at_once
from nukipa.core.ids import parse_id
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.jobs.services import job_kind
from nukipa.core.notifications import forwarding, slack
from nukipa.core.notifications.models import Notification
from nukipa.core.notifications.services import notify
from nukipa.core.work import Queue
from nukipa.core.workspaces.members import owner_or_team

expire(Notification.objects.all(), after=timedelta(days=90))
add_provider(slack.SLACK)
job_kind("notify_by_email", Queue.OUTSIDE)(forwarding.by_email)
job_kind("notify_by_slack", Queue.OUTSIDE)(forwarding.by_slack)


@at_once("notification.urgent")
def alert_owner_or_team(event: Event) -> None:
    notify(
        owner_or_team(parse_id(event.payload.get("owner_user_id"))),
        event.payload["text"],
        link=event.payload["link"],
        contact_id=event.contact_id,
        is_urgent=True,
    )
