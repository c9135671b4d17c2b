"""Each service's real anymail backend, against a loopback server that gives its documented answer."""

import base64
import hmac
import json
from urllib.parse import urlsplit

import pytest

from nurture.messaging.email.services_by_api import SERVICES
from tests.support.fakes import FakeServer
from tests.support.outreach import ANY_HOUR, write

TO = "ada@example.com"
ACCEPTED = {
    "amazon_ses": (200, {"MessageId": "m-1"}),
    "brevo": (201, {"messageId": "m-1"}),
    "mailersend": (202, b"", {"X-Message-Id": "m-1", "Content-Type": "text/html"}),
    "mailgun": (200, {"id": "m-1", "message": "Queued. Thank you."}),
    "mailjet": (200, {"Messages": [{"Status": "success", "To": [{"Email": TO, "MessageID": "m-1"}]}]}),
    "mailtrap": (200, {"success": True, "message_ids": ["m-1"]}),
    "mandrill": (200, [{"email": TO, "status": "sent", "_id": "m-1"}]),
    "postal": (200, {"status": "success", "data": {"message_id": "x", "messages": {TO: {"id": "m-1", "token": "t"}}}}),
    "postmark": (200, {"ErrorCode": 0, "Message": "OK", "MessageID": "m-1", "To": TO}),
    "resend": (200, {"id": "m-1"}),
    "scaleway": (200, {"emails": [{"id": "m-1", "mail_rcpt": TO, "status": "sending"}]}),
    "sendgrid": (202, b""),
    "sparkpost": (200, {"results": {"id": "m-1", "total_accepted_recipients": 1, "total_rejected_recipients": 0}}),
    "unisender_go": (200, {"status": "success", "job_id": "m-1", "emails": [TO]}),
}
SETTINGS = {"region_name": "eu-west-1", "project_id": "p"}


@pytest.fixture
def connect(api, monkeypatch):
    api.patch("workspace/", ANY_HOUR)
    with FakeServer() as server:

        def connect(name):
            monkeypatch.setenv(f"NUKIPA_{name.upper()}_BASE_URL", server.url)
            service, server.answer = SERVICES[name], ACCEPTED[name]
            credentials = dict.fromkeys({*service.secrets, service.signed_with} - {None}, "secret")
            config = {key: value for key, value in SETTINGS.items() if key in service.settings}
            config |= {"api_url": f"{server.url}/api/"} if name in ("postal", "unisender_go") else {}
            made = api.post(
                "connections/",
                {"provider": name, "credentials": credentials, "config": config | {"from_email": "sales@acme.example"}},
            )
            server.webhook_url = made["webhook_url"]
            return server

        yield connect


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_sends_and_refuses_an_unsigned_webhook(api, connect, configure, visitor, name):
    configure(ALLOW_PRIVATE_HOSTS=True)
    server = connect(name)
    message = write(api, api.contact())
    (request,) = server.requests
    assert (message["status"], bool(message["external_id"])) == ("sent", True), message["reason"]
    content = base64.b64decode(request.json["Content"]["Raw"]["Data"]) if name == "amazon_ses" else request.body
    assert b"List-Unsubscribe-Post" in content
    if server.webhook_url:
        assert visitor.post(urlsplit(server.webhook_url).path, {}, content_type="application/json").status_code in (
            400,
            401,
            403,
        )


@pytest.mark.parametrize("name", ["postmark", "amazon_ses"])
@pytest.mark.parametrize(
    ("reply", "status"), [((429, {}), "pending"), ((422, {}), "failed"), ((500, {}), "unknown"), (None, "unknown")]
)
def test_what_a_providers_answer_means(api, connect, name, reply, status):
    server = connect(name)
    server.script.append(reply)
    assert (write(api, api.contact())["status"], len(server.requests)) == (status, 1)


@pytest.mark.parametrize(
    ("event", "status", "next_mail"),
    [
        ({"RecordType": "Delivery", "Recipient": TO}, "delivered", "sent"),
        ({"RecordType": "Open", "Recipient": TO}, "sent", "sent"),
        ({"RecordType": "Bounce", "Type": "HardBounce", "Email": TO}, "failed", "blocked"),
        ({"RecordType": "Bounce", "Type": "SoftBounce", "Email": TO}, "sent", "sent"),
        ({"RecordType": "SpamComplaint", "Type": "SpamComplaint", "Email": TO}, "sent", "blocked"),
    ],
)
def test_webhook_events_by_password(api, connect, visitor, event, status, next_mail):
    address, ada = urlsplit(connect("postmark").webhook_url), api.contact()
    message, score = write(api, ada), api.fresh(ada)["lead_score"]
    password = {
        "Authorization": "Basic " + base64.b64encode(f"{address.username}:{address.password}".encode()).decode()
    }
    for _ in range(2):
        assert (
            visitor.post(
                address.path, event | {"MessageID": "m-1"}, content_type="application/json", headers=password
            ).status_code
            == 200
        )
    assert (api.get(f"messages/{message['id']}/")["status"], write(api, ada)["status"]) == (status, next_mail)
    assert api.fresh(ada)["lead_score"] == score
    assert visitor.post(address.path, "[", content_type="application/json", headers=password).status_code == 400


def test_a_webhook_by_signature(api, connect, visitor):
    server, ada = connect("mailgun"), api.contact()
    signature = {"timestamp": "1", "token": "t", "signature": hmac.new(b"secret", b"1t", "sha256").hexdigest()}
    event = {"signature": signature, "event-data": {"event": "unsubscribed", "recipient": TO}}
    assert visitor.post(server.webhook_url, json.dumps(event), content_type="application/json").status_code == 200
    assert api.fresh(ada)["email_opted_out"]


def test_a_follow_up_threads_under_the_id_that_the_provider_gave(api, connect):
    server, ada = connect("brevo"), api.contact()
    server.answer = (201, {"messageId": "<m-1@relay.example>"})
    write(api, ada)
    write(api, ada, subject="")
    assert server.requests[1].json["headers"]["In-Reply-To"] == "<m-1@relay.example>"
