"""Webhooks, OAuth and CSV."""

import base64
import hashlib
import hmac
import json
import time
from functools import partial
from urllib.parse import parse_qsl, urlsplit

from crm.sync.locks import session_lock
from crm.sync.models import SyncNotice
from crm.sync.vendors import VENDORS
from nukipa.core.connections.models import Connection
from nukipa.core.jobs.models import Job
from tests.support.cast import Browser
from tests.support.database import at_once, run_workers
from tests.support.fakes import FakeServer
from tests.sync.conftest import Pair

APP = {"client_id": "app", "client_secret": "secret"}


def hubspot_says(pair, key, secret="secret", age=0, body=None):
    url, sent_at = pair.connection["webhook_url"], str(int((time.time() - age) * 1000))
    body = body or json.dumps([{"eventId": 1, "subscriptionType": "contact.propertyChange", "objectId": int(key)}])
    signature = base64.b64encode(hmac.digest(secret.encode(), f"POST{url}{body}{sent_at}".encode(), "sha256")).decode()
    headers = {"X-HubSpot-Signature-v3": signature, "X-HubSpot-Request-Timestamp": sent_at}
    return Browser().post(urlsplit(url).path, body, "application/json", headers=headers).status_code


def test_simultaneous_hubspot_webhooks_make_one_contact(hubspot, api):
    hubspot.start({"access_token": "token", **APP})
    key, twin = hubspot.fake.add(email="bo@example.com"), hubspot.fake.add(email="bo@example.com")
    refused = [hubspot_says(hubspot, key, **how) for how in ({"secret": "x"}, {"age": 400}, {"body": "[1]"})]
    assert (refused, SyncNotice.objects.count()) == ([403, 403, 400], 0)
    assert at_once(*(partial(hubspot_says, hubspot, each) for each in (key, key, twin))) == [200] * 3
    at_once(run_workers, run_workers)
    assert len(api.timeline(hubspot.only(), "sync_in")) == 1
    assert (hubspot.fake.writes, SyncNotice.objects.count()) == ([], 0)


def test_a_run_waits_for_the_one_before_it(hubspot):
    hubspot.start()
    with session_lock(f"sync {hubspot.connection['id']}", wait=True):
        (job,) = at_once(hubspot.sync)
    assert (job["status"], Job.objects.get(pk=job["id"]).attempts) == ("queued", 0)


def test_pipedrive_webhooks_need_the_password_and_tell_of_deletions(pipedrive, visitor):
    key = pipedrive.fake.add(email="bo@example.com")
    pipedrive.start()
    pipedrive.fake.remove(key)
    url = urlsplit(pipedrive.connection["webhook_url"])
    body = {"meta": {"action": "delete", "entity": "person", "entity_id": key}, "data": None}
    for password, status in (("wrong", 401), (url.password, 200)):
        login = base64.b64encode(f"{url.username}:{password}".encode()).decode()
        answer = visitor.post(url.path, body, "application/json", headers={"Authorization": f"Basic {login}"})
        assert answer.status_code == status
    run_workers()
    assert pipedrive.only()["external_ids"] == {}


def test_signing_in_and_refreshing_once_for_all_who_wait(crm, acme, api):
    browser, name, fake = acme.browser("admin"), crm.fake.name, crm.fake
    assert "access_token" in str(api.post("connections/", {"provider": name}, 400))
    assert browser.post(f"/settings/connections/{name}/", APP).status_code == 302

    def begin():
        return dict(parse_qsl(urlsplit(browser.get(f"/settings/connections/{name}/sign-in/").url).query))

    begin()
    browser.get("/settings/sync/oauth/", {"state": "forged", "code": "good"})
    assert fake.grants == []
    asked = begin()
    assert "You are signed in" in browser.get("/settings/sync/oauth/", asked | {"code": "good"}, follow=True).text
    (grant,) = fake.grants
    assert ("client_secret" in grant.form) == ("Authorization" not in grant.headers) == (name != "pipedrive")
    if name == "salesforce":
        digest = hashlib.sha256(grant.form["code_verifier"].encode()).digest()
        assert base64.urlsafe_b64encode(digest).decode() == f"{asked['code_challenge']}="
    assert "token1" not in Connection.objects.get().sealed_credentials

    fake.token = "expired meanwhile"
    vendors = [VENDORS[name](Connection.objects.get()) for _ in range(3)]
    assert at_once(*(vendor.check for vendor in vendors)) == [None] * 3
    for vendor in vendors:
        vendor.__exit__()
    assert (len(fake.grants), Connection.objects.get().credentials["refresh_token"]) == (2, "refresh2")
    fake.token = fake.refresh_token = "revoked"
    assert "Sign in again" in api.post(f"connections/{Connection.objects.get().pk}/test/", expect=200)["detail"]


def test_csv_comes_in_when_it_has_changed_and_goes_out_without_the_private(api, configure):
    private = api.contact("private@example.com")
    api.post(f"contacts/{private['id']}/consents/", {"consent_type": "third_party", "granted": False})
    with FakeServer() as server:
        server.name, server.answer = (
            "csv",
            (200, b"Email,First name\nbo@example.com,Bo\n", {"Content-Type": "text/csv"}),
        )
        pair = Pair(api, server)
        pair.connect({"url": f"{server.url}/leads.csv"})
        assert "private or loopback" in api.post(f"{pair.path}test/", expect=200)["detail"]
        assert (server.requests, api.call("GET", "sync-file/").status_code) == ([], 409)
        configure(ALLOW_PRIVATE_HOSTS=True)
        pair.sync()
        pair.sync()
        assert len(api.list("imports/")) == 1
        server.script += [(302, b"", {"Location": "/new.csv"}), (200, b"Email,First name\nbo@example.com,Bodil\n")]
        pair.sync()
        server.script.append((404, b""))
        assert "404" in pair.sync()["error"]
    rows = api.call("GET", "sync-file/").getvalue().decode()
    assert ("Bodil" in rows, "private@" in rows) == (True, False)
