import re
import time
from contextlib import contextmanager
from datetime import timedelta
from uuid import UUID

import pytest
import time_machine
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from nukipa.core import personal_data, work
from nukipa.core.actors import Actor
from nukipa.core.events.delivery import deliver_next
from nukipa.core.events.models import Event
from nukipa.core.events.services import draft, publish, publish_all
from nukipa.core.notifications.models import Notification
from nukipa.core.webhooks import sending
from nukipa.core.webhooks.catalogue import ERASED
from nukipa.core.webhooks.models import Delivery, Disclosure, Endpoint
from nukipa.core.webhooks.signing import signed_headers
from tests.support.database import at_once, run_workers
from tests.support.importing import run_import, upload
from tests.support.webhooks import is_signed_by


@contextmanager
def clock():
    with time_machine.travel(timezone.now()) as traveller:

        def wait(**span):
            traveller.shift(timedelta(**span))
            run_workers()

        yield wait


@transaction.atomic
def happen(count=1, source="test"):
    events = [draft("crm.sequence.completed", {"source": source}) for _ in range(count)]
    publish_all(events, actor=Actor.system(source))


def hosts_told(contact):
    subject = personal_data.Subject(UUID(contact["id"]), [UUID(contact["id"])], [], [])
    return [host for find in personal_data.recipients for host in find(subject)]


def test_the_signature_matches_the_standards_own_example():
    secret, body = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", b'{"test": 2432232314}'
    headers = signed_headers([secret], "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, body)
    assert headers["webhook-signature"] == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_a_chosen_event_arrives_once_signed_and_only_from_its_workspace(acme, api, rival, hook, receiver, owner):
    rival.api.contact("theirs@example.com")
    ada = api.contact()
    run_workers()
    (request,) = receiver.requests
    assert is_signed_by(hook["secret"], request)
    assert abs(int(request.headers["webhook-timestamp"]) - time.time()) < 60
    assert (request.json["type"], request.json["workspace_id"]) == ("crm.contact.created", str(acme.workspace.pk))
    assert request.json["data"] == {"contact_id": ada["id"], "email": "ada@example.com", "source": ada["source"]}
    (logged,) = api.list(f"webhook-deliveries/?contact={ada['id']}&webhook={hook['id']}&status=delivered")
    assert (logged["payload"], logged["message_id"]) == (request.json, request.headers["webhook-id"])
    assert "secret" not in api.get(f"webhooks/{hook['id']}/")
    assert hook["secret"] not in str(owner.execute("SELECT * FROM webhooks_endpoint").fetchall())
    assert "hush" not in str(api.list("audit-log/"))


def test_by_default_every_published_event_is_sent(api, receiver):
    api.post("webhooks/", {"url": receiver.url})
    deal = api.post("deals/", {"name": "Ada's fleet", "amount": 5, "contact": api.contact()["id"]})
    api.patch(f"deals/{deal['id']}/", {"stage": "won"})
    with transaction.atomic():
        about = {"contact_id": deal["contact"]}
        publish("crm.contact.enriched", about, actor=Actor.system("test"), contact_id=UUID(deal["contact"]))
    run_workers()
    sent = {request.json["type"].removeprefix("crm."): request.json["data"] for request in receiver.requests}
    of_contacts = {f"contact.{name}" for name in ("created", "enriched", "scored", "lifecycle_changed")}
    assert sent.keys() - {"lead.qualified"} == of_contacts | {"activity.logged", "deal.stage_changed", "deal.won"}
    assert sent["deal.won"]["deal_id"] == deal["id"]
    assert "fleet" not in str(sent)


def test_bad_endpoints_are_named(api, receiver):
    for url in (None, "", "ftp://127.0.0.1/", "http://", "http://[::1", "http://127.0.0.1:99999/", "http://\u2603_/"):
        assert "url" in api.post("webhooks/", {"url": url}, 400)
    for events in ([], ["crm.contact.updated"], [1]):
        assert "events" in api.post("webhooks/", {"url": receiver.url, "events": events}, 400)


def test_retries_back_off_then_give_up_and_can_be_resent(api, hook, receiver):
    receiver.script += [None, (503, {}, {"Retry-After": 200}), *[(500, b"ada@example.com is bad")] * 8]
    happen()
    with clock() as wait:
        counts = []
        for seconds in (0, 1, 7, 100, 101):
            wait(seconds=seconds)
            counts.append(len(receiver.requests))
        assert counts == [1, 1, 2, 2, 3]
        for hours in (1, 1, 3, 7, 13, 29, 29, 29):
            wait(hours=hours)
        (logged,) = api.list("webhook-deliveries/?status=failed")
        assert [each["status_code"] for each in logged["attempts"]] == [None, 503, *[500] * 8]
        assert "is bad" not in str(logged)
        assert api.post(f"webhooks/{hook['id']}/resend-failed/", expect=202) == {"queued": 1}
        run_workers()
        assert api.get(f"webhook-deliveries/{logged['id']}/")["status"] == "delivered"
        api.post(f"webhook-deliveries/{logged['id']}/resend/", expect=202)
        run_workers()
    assert len(receiver.requests) == 12
    assert len({(each.headers["webhook-id"], each.body) for each in receiver.requests}) == 1
    assert all(is_signed_by(hook["secret"], each) for each in receiver.requests)
    assert api.get(f"webhooks/{hook['id']}/")["problem"] == ""


def test_a_receiver_that_is_down_is_only_probed_and_at_last_switched_off(api, hook, receiver):
    receiver.answer = (500, {})
    happen(12)
    with clock() as wait:
        run_workers()
        assert len(receiver.requests) == 5
        wait(days=6)
        assert len(receiver.requests) == 6
        assert "switched off" in Notification.objects.get().text
        happen()
        run_workers()
        receiver.answer = (204, b"")
        api.patch(f"webhooks/{hook['id']}/", {"active": True})
        wait(minutes=2)
    assert list(Delivery.objects.values_list("status", flat=True)) == ["delivered"] * 12


def test_gone_switches_off_and_a_redirect_is_not_followed(api, hook, receiver):
    receiver.script += [(307, {}, {"Location": f"{receiver.url}/elsewhere"}), (410, {})]
    happen(3)
    run_workers()
    assert [each.path for each in receiver.requests] == ["/in", "/in"]
    assert api.get(f"webhooks/{hook['id']}/")["active"] is False
    (failed,) = api.list("webhook-deliveries/?status=failed")
    assert "switched off" in api.post(f"webhook-deliveries/{failed['id']}/resend/", expect=409)["detail"]


def test_the_ping_and_rotation(api, hook, receiver):
    test = f"webhooks/{hook['id']}/test/"
    new = api.post(f"webhooks/{hook['id']}/rotate-secret/", expect=200)["secret"]
    receiver.script += [(200, b"x" * 70_000), (500, {})]
    assert api.post(test, expect=200, headers={"Idempotency-Key": "k"})["status"] == "delivered"
    with clock() as wait:
        wait(hours=25)
        assert api.post(test, expect=200)["status"] == "failed"
    signers = [[is_signed_by(secret, each) for secret in (hook["secret"], new)] for each in receiver.requests]
    assert signers == [[True, True], [False, True]]


def test_a_loopback_receiver_needs_the_operators_leave(api, hook, receiver, configure):
    configure(ALLOW_PRIVATE_HOSTS=False)
    ada = api.contact()
    run_workers()
    assert "NUKIPA_ALLOW_PRIVATE_HOSTS" in api.get(f"webhooks/{hook['id']}/")["problem"]
    assert receiver.requests == hosts_told(ada) == []


def test_workers_send_each_once_and_take_over_from_a_dead_one(hook, receiver):
    happen(6)
    work.drain(work.Queue.QUICK)
    assert sending._claim()
    run_workers()
    assert receiver.requests == []
    with time_machine.travel(timezone.now() + sending.CLAIM):
        assert not any(at_once(run_workers, run_workers, run_workers))
    assert len({each.headers["webhook-id"] for each in receiver.requests}) == len(receiver.requests) == 6


def test_bulk_work_costs_one_query_where_there_is_no_endpoint(acme):
    with acme.scope(), CaptureQueriesContext(connection) as queries:
        happen(500, "import")
    assert len([each for each in queries if each["sql"] not in ("BEGIN", "COMMIT")]) == 1
    assert not Event.objects.exists()


@pytest.mark.parametrize("source", ["import", "scoring"])
def test_bulk_work_is_queued_in_batches_and_yields(hook, receiver, monkeypatch, source):
    happen(500, source)
    happen()
    assert [deliver_next() for _ in range(3)] == [True, True, False]
    assert Delivery.objects.count() == 501
    monkeypatch.setattr(sending, "TURN_SECONDS", 0)
    assert sending.take_turn()
    assert [each.json["data"]["source"] for each in receiver.requests] == ["test"]


def test_undoing_an_import_leaves_nothing_in_the_log(api, hook, receiver):
    done = run_import(api, "email\nada@example.com\n")
    assert Delivery.objects.count() == Disclosure.objects.count() == 1
    waiting = upload(api, "email\nbea@example.com\n")
    work.drain(work.Queue.BULK)
    for import_id in (done["id"], waiting):
        api.post(f"imports/{import_id}/undo/", expect=202)
    work.drain(work.Queue.BULK)
    run_workers()
    assert Delivery.objects.count() == Disclosure.objects.count() == 0
    assert len(receiver.requests) == 1


def test_recipients_outlast_a_merge_and_the_endpoint(api, receiver):
    ada = api.contact()
    hook = api.post("webhooks/", {"url": receiver.url, "events": ["crm.contact.created"]})
    twin = api.contact("twin@example.com")
    run_workers()
    assert hosts_told(ada) == []
    api.post(f"contacts/{ada['id']}/merge/", {"duplicate": twin["id"]}, 200)
    assert str(Delivery.objects.get().contact_id) == ada["id"]
    api.delete(f"webhooks/{hook['id']}/")
    assert not Delivery.objects.exists()
    assert hosts_told(ada) == ["127.0.0.1"]


def test_after_an_erasure_only_word_of_it_is_left(api, hook, receiver):
    api.patch(f"webhooks/{hook['id']}/", {"events": ["crm.contact.created", ERASED]})
    ada = api.contact()
    run_workers()
    with transaction.atomic():
        publish(ERASED, {"contact_id": ada["id"]}, actor=Actor.system("test"), contact_id=UUID(ada["id"]))
    run_workers()
    assert receiver.requests[-1].json["data"] == {"contact_id": ada["id"]}
    assert [each["event"] for each in api.list("webhook-deliveries/")] == [ERASED]
    assert hosts_told(ada) == []
    assert personal_data.holdings[Delivery].deleted


def test_the_settings_pages(acme, receiver):
    admin, fields = acme.browser("admin"), {"url": receiver.url, "active": "on"}
    assert "at least one event" in admin.post("/settings/webhooks/new/", fields).text
    made = admin.post("/settings/webhooks/new/", fields | {"events": ["crm.deal.won"]})
    secret = re.search(r"whsec_[\w+/=]+", made.text)[0]
    page = f"/settings/webhooks/{Endpoint.objects.get().pk}/"
    shown = admin.post(f"{page}test/", follow=True).text
    assert "The test arrived" in shown
    assert secret not in shown
    assert is_signed_by(secret, receiver.requests[0])
    assert (
        "Pending" in admin.post(f"/settings/webhooks/deliveries/{Delivery.objects.get().pk}/resend/", follow=True).text
    )
    assert "no webhooks yet" in admin.post(f"{page}delete/", follow=True).text
