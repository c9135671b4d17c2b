"""Outside services, faked on loopback so that the real clients talk to them."""

import base64
import email
import email.policy
import hmac
import itertools
import json
import os
import socket
import threading
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from aiosmtpd.controller import Controller

# Each test process has a block of its own.
_FIRST_PORT = 10_000 + 500 * int(os.environ.get("PYTEST_XDIST_WORKER", "gw40")[2:])
_ports = itertools.cycle(range(_FIRST_PORT, _FIRST_PORT + 500))


def free_port():
    """From below the range that the system hands out, so that nothing takes it before its server has started."""
    while True:
        port = next(_ports)
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port


@dataclass
class Request:
    method: str
    path: str
    query: dict
    headers: Message
    body: bytes
    client_port: int = 0

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def key(self):
        return self.headers.get("X-Api-Key") or self.headers["Authorization"].removeprefix("Bearer ")

    @property
    def form(self):
        return dict(parse_qsl(self.body.decode()))


class FakeServer:
    """Answers with what is in `script`, then with `answer`. A reply is (status, body[, headers]), or makes one."""

    def __init__(self):
        self.requests, self.script = [], []
        fake = self

        class Handler(BaseHTTPRequestHandler):
            def handle_any(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                address = urlsplit(self.path)
                query = dict(parse_qsl(address.query))
                request = Request(self.command, address.path, query, self.headers, body, self.client_address[1])
                fake.requests.append(request)
                reply = fake.script.pop(0) if fake.script else fake.answer
                reply = reply(request) if callable(reply) else reply
                if reply is None:  # Hang up without a word.
                    return
                status, content, headers = (*reply, {})[:3]
                payload = content if isinstance(content, bytes) else json.dumps(content).encode()
                self.send_response(status)
                for name, value in {
                    "Content-Type": "application/json",
                    "Content-Length": len(payload),
                    **headers,
                }.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(payload)

            do_GET = do_POST = do_PATCH = do_PUT = do_DELETE = handle_any

            def log_message(self, *args):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def answer(self, request):
        return 200, {}

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()


VERDICT = {
    "score_fit": 82,
    "score_intent": 74,
    "is_spam": False,
    "suggested_stage": "mql",
    "suggested_status": "working",
    "next_best_action": "Call today and offer a demo",
    "factors": {
        "fit": {"icp_match": "Regional fleets", "reasoning": "Runs a fleet of the right size."},
        "intent": {"signals": ["asked for a demo"], "reasoning": "Names a need and a date."},
    },
}


def model_says(text=None, stop_reason="end_turn", **changes):
    return 200, {
        "id": "msg_1",
        "type": "message",
        "role": "assistant",
        "model": "claude-sonnet-4-6",
        "content": [{"type": "text", "text": json.dumps(VERDICT | changes) if text is None else text}],
        "stop_reason": stop_reason,
        "stop_sequence": None,
        "usage": {"input_tokens": 900, "output_tokens": 120},
    }


def model_error(status, **headers):
    return status, {"type": "error", "error": {"type": "api_error", "message": "Not now"}}, headers


class FakeAnthropic(FakeServer):
    def answer(self, request):
        return model_says()


@pytest.fixture
def anthropic(configure):
    with FakeAnthropic() as fake:
        configure(ANTHROPIC_API_KEY="operator-key", ANTHROPIC_BASE_URL=fake.url)
        yield fake


def twilio_signature(url, fields, token="token"):
    content = url + "".join(name + value for name, value in sorted(fields.items()))
    return {"X-Twilio-Signature": base64.b64encode(hmac.digest(token.encode(), content.encode(), "sha1")).decode()}


class Mailbox:
    """A real SMTP server. `script` holds replies to DATA, or functions that give one."""

    def __init__(self, **options):
        self.messages, self.script, self.refused = [], [], {}
        self.port = free_port()
        self._controller = Controller(
            self, hostname="127.0.0.1", port=self.port, server_hostname="localhost", **options
        )

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return self.refused[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        reply = self.script.pop(0) if self.script else "250 OK"
        reply = reply(server) if callable(reply) else reply
        if reply.startswith("250"):
            self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return reply

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *exception):
        self._controller.stop()


@pytest.fixture
def system_mail(configure):
    with Mailbox() as mailbox:
        configure(HAS_SYSTEM_MAIL=True, EMAIL_HOST="127.0.0.1", EMAIL_PORT=mailbox.port)
        yield mailbox
