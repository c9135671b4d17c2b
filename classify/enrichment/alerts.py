"""Tells the admins how far the budget is gone: louder at each level, and once a month for each."""

from decimal import Decimal

from django.conf import settings

from classify.enrichment.models import BudgetMonth
from classify.enrichment.policy import current_policy
from nukipa.core.actors import Actor
from nukipa.core.connections.services import find_connection
from nukipa.core.jobs.run import JobFailed, Run, TryAgain
from nukipa.core.jobs.services import enqueue
from nukipa.core.mail import send_system_mail
from nukipa.core.notifications import slack
from nukipa.core.notifications.services import notify
from nukipa.core.workspaces.members import active_members, admin_ids
from nukipa.core.workspaces.models import current_workspace

LEVELS = (50, 75, 90, 100)
BY_EMAIL_FROM, BY_SLACK_FROM = 75, 90
EMAIL_JOB, SLACK_JOB = "enrichment_alert_by_email", "enrichment_alert_by_slack"
PAGE = "/settings/enrichment/"
ALERTER = Actor.system("enrichment")


def raise_once(month: BudgetMonth, levels: list[int], limit: Decimal) -> None:
    for level in [level for level in levels if level not in month.alerted]:
        month.alerted.append(level)
        month.save(update_fields=["alerted"])
        text = f"Enrichment has reached {level}% of this month's budget: ${month.spent:,.2f} of ${limit:,.2f}."
        if level == 100:
            text += " It is paused." if current_policy().pause_at_budget else " It goes on, as pausing is off."
        _tell(level, text)


def _tell(level: int, text: str) -> None:
    """Those who have all their notifications forwarded get no second copy."""
    ids = admin_ids()
    admins = [each for each in active_members() if each.user_id in ids]
    notify(ids, text, link=PAGE)
    if level >= BY_EMAIL_FROM and settings.HAS_SYSTEM_MAIL:
        for admin in admins:
            if not admin.notifies_by_email:
                enqueue(EMAIL_JOB, ALERTER, {"user_id": admin.user_id, "text": text})
    if level >= BY_SLACK_FROM and find_connection("slack") and not any(each.notifies_by_slack for each in admins):
        enqueue(SLACK_JOB, ALERTER, {"text": text})


def by_email(run: Run) -> None:
    text = run.job.arguments["text"]
    context = {"text": text, "link": settings.BASE_URL + PAGE, "workspace": current_workspace()}
    admin = next((each for each in active_members() if str(each.user_id) == run.job.arguments["user_id"]), None)
    if admin and not send_system_mail(admin.user.email, text, "enrichment/alert.txt", context):
        raise TryAgain("The server in EMAIL_URL did not take the message.")


def by_slack(run: Run) -> None:
    if connection := find_connection("slack"):
        try:
            slack.post(connection, f"{run.job.arguments['text']} {settings.BASE_URL}{PAGE}")
        except slack.NotPosted as error:
            raise (JobFailed(str(error)) if error.wait is None else TryAgain(str(error), error.wait)) from None
