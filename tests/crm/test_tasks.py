from datetime import timedelta

from django.utils import timezone

from nukipa.core.notifications.models import Notification


def test_a_task_is_on_the_timeline_and_can_be_ticked(acme, api):
    api.patch("workspace/", {"timezone": "Europe/Berlin"})
    ada = api.contact(owner_user_id=str(acme.users["rep"].pk))
    task = api.post("tasks/", {"title": "Call", "contact": ada["id"], "due_at": "2031-07-01T09:00"})
    assert (task["owner_user_id"], api.get(f"tasks/{task['id']}/")["due_at"]) == (
        ada["owner_user_id"],
        "2031-07-01T07:00:00Z",
    )
    acme.browser().htmx(f"/tasks/{task['id']}/tick/", done="on")
    assert [each["kind"] for each in api.timeline(ada)[:2]] == ["task_done", "task_added"]
    assert api.list("tasks/?done=false") == []


def test_a_reminder_comes_once_and_not_for_a_task_that_is_done(acme, api, clock):
    soon = {"remind_at": (timezone.now() + timedelta(hours=1)).isoformat(), "owner_user_id": str(acme.users["rep"].pk)}
    api.post("tasks/", {"title": "Open", **soon})
    api.patch(f"tasks/{api.post('tasks/', {'title': 'Done', **soon})['id']}/", {"done": True})
    counts = []
    for _ in range(3):
        clock(minutes=40)
        counts.append(Notification.objects.count())
    assert counts == [0, 1, 1]
