from collections import Counter
from datetime import timedelta
from functools import partial

import pytest
import time_machine
from django.utils import timezone

from nukipa.core.notifications.models import Notification
from tests.support.cast import published
from tests.support.database import at_once, run_workers
from tests.support.fakes import FakeServer, Mailbox
from tests.support.importing import run_import
from tests.support.outreach import ANY_HOUR, write


def ids(*users):
    return [str(user.pk) for user in users]


def test_round_robin_is_even_when_leads_arrive_together_and_skips_who_is_away(api, acme):
    reps = [acme.users["rep"], acme.hire("bea"), acme.hire("cem"), acme.hire("dan")]
    api.post("routing-rules/", {"name": "All", "user_ids": ids(*reps)})
    api.patch(f"members/{reps[3].pk}/", {"is_away": True})
    at_once(*(partial(api.contact, f"lead{number}@example.com") for number in range(9)))
    assert Counter(each["owner_user_id"] for each in api.list("contacts/")) == dict.fromkeys(ids(*reps[:3]), 3)


def test_the_first_rule_that_fits_and_has_someone_wins_and_says_so(api, acme, visitor):
    rep, admin = acme.users["rep"], acme.users["admin"]
    api.post("routing-rules/", {"name": "Rest", "user_ids": ids(admin)})
    rule = {"attribute": "job_title", "comparison": "contains", "values": ["CHIEF"], "priority": 1}
    api.post("routing-rules/", {"name": "Chiefs", "user_ids": ids(rep), **rule})
    visitor.post(
        api.post("forms/", {"name": "Sales"})["submit_url"], {"email": "a@example.com", "job_title": "Chief of all"}
    )
    (chief,) = api.list("contacts/")
    assert chief["owner_user_id"] == str(rep.pk)
    assert "Chiefs" in api.timeline(chief, "owner_change")[0]["body"]["reason"]
    assert Notification.objects.get().user == rep
    assert api.contact("b@example.com")["owner_user_id"] == str(admin.pk)
    api.patch(f"members/{rep.pk}/", {"is_away": True})
    assert api.contact("c@example.com", job_title="Chief")["owner_user_id"] == str(admin.pk)
    assert api.contact("d@example.com", owner_user_id=str(rep.pk))["owner_user_id"] == str(rep.pk)
    run_import(api, "email\ne@example.com\n")
    assert api.list("contacts/?email=e@example.com")[0]["owner_user_id"] is None


def test_a_missed_target_escalates_once_and_only_where_an_answer_is_owed(api, acme, clock):
    api.patch("workspace/", ANY_HOUR | {"first_response_minutes": 30})
    rep = str(acme.users["rep"].pk)
    late, mailed, rung, spam = (api.contact(f"{name}@example.com", owner_user_id=rep, is_test=True) for name in "abcd")
    assert "Answer due" in acme.browser().get(f"/leads/{late['id']}/panel/").text
    clock(minutes=10)
    write(api, mailed)
    api.patch(f"contacts/{rung['id']}/", {"status": "contacted"})
    api.patch(f"contacts/{spam['id']}/", {"is_spam": True})
    run_workers()
    assert not published("crm.first_response.missed")
    with time_machine.travel(timezone.now() + timedelta(minutes=21)):
        at_once(run_workers, run_workers)
    assert [each["contact_id"] for each in published("crm.first_response.missed")] == [late["id"]]
    assert {each.user for each in Notification.objects.filter(is_urgent=True)} == {
        acme.users["rep"],
        acme.users["admin"],
    }
    assert "Answer due" not in acme.browser().get(f"/leads/{mailed['id']}/panel/").text
    assert api.get("reports/")["median_response_seconds"] == pytest.approx(600, abs=30)


def test_notifications_go_on_by_email_and_slack_as_each_member_chose(api, acme, configure, clock):
    with FakeServer() as slack, Mailbox() as inbox:
        configure(HAS_SYSTEM_MAIL=True, ALLOW_PRIVATE_HOSTS=True, EMAIL_HOST="127.0.0.1", EMAIL_PORT=inbox.port)
        slack.script += [(429, b"rate_limited", {"Retry-After": 1}), (200, b"ok")]
        api.post("connections/", {"provider": "slack", "credentials": {"webhook_url": f"{slack.url}/services/x"}})
        acme.browser("rep").post(
            "/settings/profile/", {"name": "Rep", "notifies_by_email": "on", "notifies_by_slack": "on"}
        )
        api.post("routing-rules/", {"name": "All"})
        for number in range(2):
            api.contact(f"lead{number}@example.com", first_name="<!channel> & co")
        run_workers()
        clock(minutes=1)
    assert Notification.objects.count() == 2
    assert [([each["To"]], each["Subject"]) for each in inbox.messages] == [
        (["rep@acme.example"], "A new lead for you: <!channel> & co.")
    ]
    assert len(slack.requests) == 2
    assert slack.requests[1].json["text"].startswith("For Rep: A new lead for you: &lt;!channel&gt; &amp; co.")


def test_a_rule_reads_a_yes_or_no_field_as_the_dashboard_shows_it(api):
    api.post("routing-rules/", {"name": "VIPs", "attribute": "custom.vip", "values": ["Yes"]})
    assert api.contact(custom={"vip": True})["owner_user_id"]
    assert api.contact("bob@example.com", custom={"vip": False})["owner_user_id"] is None


def test_a_merge_keeps_the_countdown_unless_no_answer_is_owed(api):
    early, customer = api.contact("a@example.com"), api.contact("b@example.com", stage="customer")
    api.patch("workspace/", {"first_response_minutes": 30})
    for survivor, duplicate, owed in ((early, api.contact("c@example.com"), "1"), (customer, early, "0")):
        api.post(f"contacts/{survivor['id']}/merge/", {"duplicate": duplicate["id"]}, 200)
        assert api.get("today/")["first_responses"]["count"] == owed
