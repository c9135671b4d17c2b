import pytest

from tests.support.database import at_once, run_workers
from tests.support.outreach import newest_message, write
from tests.support.texting import OURS, THEIRS, consenting, state_of

FLAT = {
    "event": "SMS_RECEIVED",
    "message_sid": "in1",
    "from": THEIRS,
    "to": OURS[0],
    "text": "call me today",
    "timestamp": "x",
}
ENVELOPE = {
    "event": "MESSAGE_RECEIVED",
    "identifier": "in1",
    "metaData": {
        "Message": {
            "direction": "INBOUND",
            "senderPhoneNumber": THEIRS[1:],
            "recipientPhoneNumber": [OURS[0][1:]],
            "messageBody": "call me today",
        }
    },
}


def test_twilio_is_sent_a_form_with_basic_authentication(api, twilio):
    message = write(api, consenting(api), "sms", media_urls=["https://acme.example/a.png"])
    (request,) = twilio.requests
    assert (request.path, request.headers["Authorization"]) == (
        "/2010-04-01/Accounts/AC1/Messages.json",
        "Basic QUMxOnRva2Vu",
    )
    assert [request.form[name] for name in ("To", "Body", "MediaUrl")] == [THEIRS, "Hi", "https://acme.example/a.png"]
    assert (message["status"], message["external_id"]) == ("sent", "SM1")


@pytest.mark.parametrize(
    ("reply", "status", "requests", "state"),
    [
        ((429, {"code": 20429}), "sent", 2, "touched"),
        ((400, {"code": 21211}), "failed", 1, "new"),
        ((400, {"code": 21610}), "failed", 1, "suppressed"),
        (None, "unknown", 1, "new"),
        ((201, {}), "unknown", 1, "new"),
    ],
)
def test_what_twilios_answers_mean(api, twilio, clock, reply, status, requests, state):
    twilio.script.append(reply)
    write(api, lead := consenting(api), "sms")
    clock(minutes=5)
    assert (newest_message(api)["status"], len(twilio.requests), state_of(api, lead)) == (status, requests, state)


@pytest.mark.parametrize(
    ("callbacks", "status"),
    [
        ("sent delivered delivered", "delivered"),
        ("delivered sent failed", "delivered"),
        ("undelivered queued delivered", "failed"),
    ],
)
def test_late_repeated_and_reordered_receipts(api, twilio, callbacks, status):
    write(api, lead := consenting(api), "sms")
    for each in callbacks.split():
        assert twilio.post(MessageSid="SM1", MessageStatus=each).status_code == 200
    assert (newest_message(api)["status"], len(api.timeline(lead, "sms_delivered"))) == (
        status,
        int(status == "delivered"),
    )


def test_a_receipt_may_overtake_the_answer_to_the_send(api, twilio):
    twilio.script.append(
        lambda request: (
            at_once(lambda: twilio.post(MessageSid="SM1", MessageStatus="delivered")) and twilio.answer(request)
        )
    )
    assert write(api, consenting(api), "sms")["status"] == "delivered"


def test_a_receipt_settles_a_send_that_got_no_answer(api, twilio):
    twilio.script.append(None)
    write(api, lead := consenting(api), "sms")
    twilio.post(twilio.sent[0]["StatusCallback"], MessageSid="SM9", MessageStatus="delivered")
    assert (newest_message(api)["status"], state_of(api, lead)) == ("delivered", "touched")


def test_twilios_signature_and_its_own_keywords(api, twilio, visitor):
    fields = {"MessageSid": "SM1", "From": THEIRS, "Body": "hi"}
    assert [twilio.post(token="wrong", **fields).status_code, visitor.post(twilio.webhook_url, fields).status_code] == [
        403,
        403,
    ]
    assert (visitor.post("/hooks/unknown/", fields).status_code, api.list("contacts/")) == (404, [])
    twilio.text("basta ya amigo", OptOutType="STOP")
    assert api.list("contacts/")[0]["lead_state"] == "suppressed"


def test_signalhouse_is_sent_digits_an_array_and_the_send_key(api, signalhouse):
    lead = consenting(api)
    message = write(api, lead, "sms")
    write(api, lead, "sms", media_urls=["https://acme.example/a.png"])
    text, picture = signalhouse.requests
    assert (text.path, text.key, text.headers["Idempotency-Key"]) == ("/message/sms", "key", message["send_key"])
    assert (text.json["recipientPhoneNumber"], text.json["senderPhoneNumber"].isdigit()) == ([THEIRS[1:]], True)
    assert (picture.path, b'["https://acme.example/a.png"]' in picture.body) == ("/message/mms", True)


@pytest.mark.parametrize(
    ("answer", "state"),
    [
        ({"insertedMessages": [{"_id": "m", "status": "FAILED", "errorCode": None}]}, "new"),
        ({"insertedMessages": [{"_id": "m", "status": "FAILED", "errorCode": "OUT"}]}, "suppressed"),
        ({"insertedMessages": [], "dncBlockedNumbers": [THEIRS[1:]]}, "suppressed"),
    ],
)
def test_signalhouses_201_can_be_a_failure(api, signalhouse, answer, state):
    signalhouse.script.append((201, answer | {"enqueuedCount": 0}))
    lead = consenting(api)
    assert (write(api, lead, "sms")["status"], state_of(api, lead)) == ("failed", state)


@pytest.mark.parametrize(("meanwhile", "requests", "status"), [(None, 3, "sent"), ("STOP", 1, "unknown")])
def test_signalhouse_is_asked_again_with_the_same_key_unless_they_opt_out(
    api, signalhouse, clock, meanwhile, requests, status
):
    signalhouse.script += [None, (429, {})]
    write(api, consenting(api), "sms")
    if meanwhile:
        signalhouse.post(FLAT | {"text": meanwhile})
    for _ in range(3):
        clock(minutes=2)
    assert (len(signalhouse.requests), newest_message(api)["status"]) == (requests, status)
    assert len({request.headers["Idempotency-Key"] for request in signalhouse.requests}) == 1


@pytest.mark.parametrize("payload", [FLAT, ENVELOPE], ids=["flat", "envelope"])
def test_signalhouses_two_shapes_and_two_signatures(api, signalhouse, payload):
    lead = consenting(api)
    assert [signalhouse.post(payload, **wrong).status_code for wrong in ({"secret": "x"}, {"age_ms": 400_000})] == [
        403,
        403,
    ]
    assert [signalhouse.post(payload, versioned=versioned).status_code for versioned in (True, False)] == [200, 200]
    assert (state_of(api, lead), len(api.timeline(lead, "sms_received"))) == ("in_call_queue", 1)


def test_signalhouses_receipts_and_odd_bodies(api, signalhouse):
    write(api, consenting(api), "sms")
    signalhouse.post(
        {"event": "MESSAGE_FAILED", "identifier": "m1", "metaData": {"successOrFailureReason": "Unreachable"}}
    )
    run_workers()
    assert "Unreachable" in newest_message(api)["reason"]
    odd = [
        [],
        FLAT | {"text": 5},
        {"event": "MESSAGE_RECEIVED"},
        {"event": "BRAND_UPDATED"},
        FLAT | {"from": {}, "to": {}},
        "9" * 5000,
    ]
    assert [signalhouse.post(each).status_code for each in odd] == [400, 400, 400, 200, 400, 400]


@pytest.mark.parametrize(
    ("reply", "callback", "status"),
    [(None, "sent", "sent"), ((503, {}), "sent", "sent"), ((503, {}), "delivered", "delivered")],
)
def test_a_text_that_twilio_tells_of_is_not_sent_again(api, twilio, clock, reply, callback, status):
    twilio.script.append(reply)
    write(api, lead := consenting(api), "sms")
    twilio.post(twilio.sent[0]["StatusCallback"], MessageSid="SM9", MessageStatus=callback)
    clock(minutes=5)
    assert (newest_message(api)["status"], len(twilio.sent), state_of(api, lead)) == (status, 1, "touched")


def test_an_opt_out_in_a_receipt_counts_even_second_but_only_once(api, twilio):
    write(api, lead := consenting(api), "sms")
    twilio.post(MessageSid="SM1", MessageStatus="undelivered")
    twilio.post(MessageSid="SM1", MessageStatus="failed", ErrorCode="21610")
    assert state_of(api, lead) == "suppressed"
    twilio.text("START")
    twilio.post(MessageSid="SM1", MessageStatus="failed", ErrorCode="21610")
    assert write(api, lead, "sms")["status"] == "sent"


def test_a_receipt_with_the_older_field_names_is_no_reply(api, twilio):
    write(api, consenting(api), "sms")
    twilio.post(SmsSid="SM1", SmsStatus="delivered", From=OURS[0], To=THEIRS)
    assert (newest_message(api)["status"], len(api.list("contacts/"))) == ("delivered", 1)


@pytest.mark.parametrize("charset", ["hex", "utf-7"])
def test_a_body_that_cannot_be_read_is_refused(twilio, visitor, charset):
    body = b'--b\r\nContent-Disposition: form-data; name="Body"\r\n\r\n+2AA-\r\n--b--\r\n'
    kind = f"multipart/form-data; boundary=b; charset={charset}"
    assert visitor.generic("POST", twilio.webhook_url, body, content_type=kind).status_code == 403


@pytest.mark.parametrize(
    ("sender", "phone"),
    [("6465550100", "+16465550100"), ("6505550100", "+16505550100"), ("442079460000", "+442079460000")],
)
def test_a_stop_finds_its_sender_however_the_number_is_spelled(api, signalhouse, sender, phone):
    lead = consenting(api, phone=phone)
    signalhouse.post(FLAT | {"from": sender, "text": "STOP"})
    assert state_of(api, lead) == "suppressed"


@pytest.mark.parametrize(
    ("started_at", "status"), [("2030-01-01T09:59:00Z", "blocked"), (1893491940000, "blocked"), (1893492060, "sent")]
)
def test_a_start_that_a_stop_overtook_gives_no_consent(api, signalhouse, started_at, status):
    lead = consenting(api)
    signalhouse.post(FLAT | {"text": "STOP", "timestamp": "2030-01-01T10:00:00Z"})
    signalhouse.post(FLAT | {"text": "START", "timestamp": started_at, "message_sid": "in2"})
    assert write(api, lead, "sms")["status"] == status
