from datetime import timedelta
from typing import Any

from crm.capture.behaviour import SIGNUP
from crm.capture.models import HeldSubmission
from crm.timeline.kinds import Story, activity_kind
from nukipa.core.jobs.housekeeping import expire
from nukipa.core.wording import label, shown

expire(HeldSubmission.objects.all(), after=timedelta(days=30))


def _facts(named: dict[str, Any]) -> list[tuple[str, str]]:
    return [(label(name), shown(value)) for name, value in named.items()]


@activity_kind("form_submission", "form", signal="form_submission")
def form_submission(body: dict[str, Any]) -> Story:
    remarks = [("Please note", remark) for remark in body["remarks"]]
    return Story(f"Sent the form “{body['form']}”", body["message"], remarks + _facts(body["fields"]))


@activity_kind("page_view", "eye", signal="page_view")
def page_view(body: dict[str, Any]) -> Story:
    return Story("Viewed a page", facts=_facts(body["properties"] or {"event": body["name"]}))


@activity_kind(SIGNUP, "person", signal="signup")
def signup(body: dict[str, Any]) -> Story:
    return Story("Signed up", facts=_facts(body["properties"]))


@activity_kind("event", "bolt", signal="event")
def other_event(body: dict[str, Any]) -> Story:
    return Story(f"Event: {body['name']}", facts=_facts(body["properties"]))
