"""Twilio and SignalHouse, as their documentation describes them."""

import hmac
import itertools
import json
from urllib.parse import urlencode

import pytest
from django.utils import timezone

from tests.support.cast import Browser
from tests.support.database import run_workers
from tests.support.fakes import FakeServer, twilio_signature
from tests.support.outreach import ANY_HOUR

OURS = ["+12025550110", "+12025550111"]
THEIRS = "+12125550100"
_ids = itertools.count(1)


class FakeTwilio(FakeServer):
    connection = {
        "provider": "twilio",
        "credentials": {"account_sid": "AC1", "auth_token": "token"},
        "config": {"numbers": OURS},
    }

    def answer(self, request):
        return 201, {"sid": f"SM{len(self.requests)}", "status": "queued"}

    signed = staticmethod(twilio_signature)

    def post(self, url=None, token="token", **fields):
        url = url or self.webhook_url
        form = {"content_type": "application/x-www-form-urlencoded", "headers": self.signed(url, fields, token)}
        return Browser().post(url, urlencode(fields), **form)

    def text(self, body, sender=THEIRS, sid=None, **more):
        response = self.post(MessageSid=sid or f"SMin{next(_ids)}", From=sender, To=OURS[0], Body=body, **more)
        assert (response.status_code, response.text) == (200, "<Response/>")

    @property
    def sent(self):
        return [request.form for request in self.requests]


class FakeSignalHouse(FakeServer):
    connection = {
        "provider": "signalhouse",
        "credentials": {"api_key": "key", "signing_secret": "secret"},
        "config": {"numbers": OURS},
    }

    def answer(self, request):
        return 201, {"insertedMessages": [{"_id": "m1", "status": "ENQUEUED"}], "enqueuedCount": 1, "failedCount": 0}

    def post(self, payload, secret="secret", age_ms=0, versioned=False):
        body = payload if isinstance(payload, str) else json.dumps(payload)
        moment = str(int(timezone.now().timestamp() * 1000) - age_ms)
        signature = hmac.new(secret.encode(), f"{moment}.{body}".encode(), "sha256").hexdigest()
        headers = {"X-SignalHouse-Timestamp": moment, "X-SignalHouse-Signature": "old" if versioned else signature}
        headers |= {"X-SignalHouse-Signature-V1": f"t={moment},v1=00,v1={signature}"} if versioned else {}
        return Browser().post(self.webhook_url, body, content_type="application/json", headers=headers)


def _connected(api, monkeypatch, fake):
    api.patch("workspace/", ANY_HOUR)
    with fake:
        monkeypatch.setenv(f"NUKIPA_{fake.connection['provider'].upper()}_BASE_URL", fake.url)
        made = api.post("connections/", fake.connection)
        fake.webhook_url, fake.path = made["webhook_url"], f"connections/{made['id']}/"
        yield fake


@pytest.fixture
def twilio(api, monkeypatch):
    yield from _connected(api, monkeypatch, FakeTwilio())


@pytest.fixture
def signalhouse(api, monkeypatch):
    yield from _connected(api, monkeypatch, FakeSignalHouse())


def consenting(api, email=None, phone=THEIRS, **fields):
    contact = api.contact(email, phone=phone, **fields)
    api.post(f"contacts/{contact['id']}/consents/", {"consent_type": "sms", "granted": True})
    return contact


def state_of(api, contact):
    run_workers()
    return api.fresh(contact)["lead_state"]
