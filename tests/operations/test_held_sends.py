import pytest
from django.template.loader import render_to_string
from django.utils import timezone

from nukipa.core.actors import Actor
from nukipa.core.jobs.services import enqueue
from nukipa.core.notifications.services import notify
from nukipa.core.tenancy.scope import forget
from nukipa.core.workspaces.hold import REASON, hold_everywhere
from nukipa.runtime.roles import as_owner
from tests.support.database import at_once, run_workers
from tests.support.fakes import FakeServer
from tests.support.outreach import email_step, enroll, make_sequence, newest_message, subjects, write
from tests.support.texting import consenting


def as_if_restored():
    with as_owner():
        hold_everywhere(timezone.now())
    forget("workspace")


def release(api, expect=200, **options):
    answer = api.post("status/release-sends/", options, expect)
    run_workers()
    return answer


def test_what_comes_due_later_waits_too_and_is_released_once(acme, api, smtp, clock):
    enroll(api, api.contact(), make_sequence(api, email_step("Later", 24)))
    as_if_restored()
    clock(days=3)
    assert (newest_message(api)["status"], newest_message(api)["reason"], smtp.messages) == ("pending", REASON, [])
    release(acme.api_as("rep"), 403)
    assert "drop_waiting" in release(api, 400, drop_waiting="perhaps")

    answers = at_once(*[lambda: acme.api_as("admin").call("POST", "status/release-sends/", {}).status_code] * 2)
    run_workers()
    assert (sorted(answers), subjects(smtp)) == ([200, 409], ["Later"])
    assert [each["action"] for each in api.list("audit-log/")].count("sends.released") == 1


def test_an_opt_out_entered_during_the_hold_counts(api, smtp):
    as_if_restored()
    message = write(api, ada := api.contact())
    api.patch(f"contacts/{ada['id']}/", {"email_opted_out": True})
    release(api)
    assert (api.get(f"messages/{message['id']}/")["status"], smtp.messages) == ("blocked", [])


def test_an_admin_can_drop_what_waited_and_later_messages_go(acme, api, smtp):
    as_if_restored()
    waited, admin = write(api, ada := api.contact(), subject="Waited"), acme.browser("admin")
    page = admin.get("/settings/status/")
    assert "Enter each opt-out made since" in page.text
    assert "Check and release" in render_to_string("status/_held.html", request=page.wsgi_request)

    admin.post("/settings/status/release-sends/", {"drop_waiting": "1"})
    write(api, ada, subject="New")
    assert subjects(smtp) == ["New"]
    assert "an admin dropped it" in api.get(f"messages/{waited['id']}/")["reason"]
    assert not render_to_string("status/_held.html", request=admin.get("/").wsgi_request).strip()
    api.post(f"messages/{waited['id']}/resend/")
    run_workers()
    assert subjects(smtp) == ["New", "Waited"]


@pytest.mark.parametrize("was_restored", [False, True])
def test_what_was_being_sent_is_not_handed_over_again(api, signalhouse, clock, was_restored):
    """Even to a provider that takes an idempotency key, and even if the release comes before the claim lapses."""
    signalhouse.script.append(None)
    assert write(api, consenting(api), "sms")["status"] == "sending"
    if was_restored:
        as_if_restored()
        api.post("status/release-sends/", {}, 200)
    clock(minutes=2)
    outcome = (newest_message(api)["status"], len(signalhouse.requests))
    assert outcome == (("unknown", 1) if was_restored else ("sent", 2))


def test_webhooks_sync_and_forwarded_notifications_wait(acme, api, system_mail, configure, clock):
    configure(ALLOW_PRIVATE_HOSTS=True)
    api.patch(f"members/{acme.users['rep'].pk}/", {"notifies_by_email": True})
    with FakeServer() as receiver:
        api.post("webhooks/", {"url": receiver.url, "events": ["crm.contact.created"]})
        as_if_restored()
        api.contact()
        notify([acme.users["rep"].pk], "Look at this")
        sync = enqueue("sync", Actor.system("test"), {"connection_id": acme.workspace.pk, "mode": "changes"})
        for _ in range(10):  # Waiting uses up none of a job's attempts.
            clock(hours=2)
        assert (receiver.requests, system_mail.messages) == ([], [])
        assert api.get(f"jobs/{sync.pk}/")["step"] == REASON
        assert not any(each["is_late"] for each in api.get("status/")["queues"])

        release(api)
        assert len(receiver.requests) == 1
    assert subjects(system_mail).count("Look at this") == 1
    assert api.get(f"jobs/{sync.pk}/")["error"] == "The connection was deleted."


def test_dropping_also_leaves_out_the_steps_that_may_have_followed(acme, api, smtp, clock):
    steps = [email_step("Tuesday", 24), email_step("Thursday", 48), email_step("Next week", 120)]
    enroll(api, ada := api.contact(), make_sequence(api, *steps))
    as_if_restored()
    clock(days=4)
    release(api, drop_waiting=True)
    for _ in range(3):
        clock(days=6)
    assert subjects(smtp) == ["Next week"]
    assert "Step 2 may have been sent" in acme.browser().get(f"/leads/{ada['id']}/panel/").text
