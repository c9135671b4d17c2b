"""Passes notifications on by email and Slack, for the members who chose that."""

from collections.abc import Sequence

from django.conf import settings

from nukipa.core.actors import Actor
from nukipa.core.connections.services import find_connection
from nukipa.core.jobs.run import JobFailed, Run, TryAgain
from nukipa.core.jobs.services import enqueue
from nukipa.core.mail import send_system_mail
from nukipa.core.notifications import slack
from nukipa.core.notifications.models import Notification
from nukipa.core.workspaces.members import active_members, member_name
from nukipa.core.workspaces.models import current_workspace

NOTIFIER = Actor.system("notifications")


def forward(copies: Sequence[Notification]) -> None:
    """The copies are of one notification. Slack has one channel, so it gets one post for them all."""
    members = {each.user_id: each for each in active_members()}
    wanted = [(each.pk, members[each.user_id]) for each in copies if each.user_id in members]
    for notification_id, member in wanted:
        if member.notifies_by_email and settings.HAS_SYSTEM_MAIL:
            enqueue("notify_by_email", NOTIFIER, {"ids": [notification_id]})
    if (ids := [pk for pk, member in wanted if member.notifies_by_slack]) and find_connection("slack"):
        enqueue("notify_by_slack", NOTIFIER, {"ids": ids})


def _copies(run: Run) -> list[Notification]:
    return list(Notification.objects.filter(pk__in=run.job.arguments["ids"]).select_related("user").order_by("user_id"))


def by_email(run: Run) -> None:
    for each in _copies(run):
        context = {"text": each.text, "link": each.link, "site": settings.BASE_URL, "workspace": current_workspace()}
        if not send_system_mail(each.user.email, each.text[:150], "mail/notification.txt", context):
            raise TryAgain("The server in EMAIL_URL did not take the message.")


def by_slack(run: Run) -> None:
    copies, connection = _copies(run), find_connection("slack")
    if not (copies and connection):
        return
    names = ", ".join(member_name(each.user_id) for each in copies)
    try:
        slack.post(connection, f"For {names}: {copies[0].text} {settings.BASE_URL}{copies[0].link}")
    except slack.NotPosted as error:
        raise (JobFailed(str(error)) if error.wait is None else TryAgain(str(error), error.wait)) from None
