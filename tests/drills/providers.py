"""The mail server and Twilio. They note all that they take, and can keep a sender waiting for its answer."""

import asyncio
import email
import email.policy
import threading
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from urllib.parse import parse_qs, urlsplit

from tests.support.fakes import FakeServer, Mailbox

OUR_NUMBER = "+12025550110"


@dataclass(frozen=True)
class Arrival:
    message_id: str
    channel: str
    address: str
    text: str
    # Where to answer: the unsubscribe link of an email, or the status callback of a text.
    link: str = ""


@dataclass
class Trap:
    """Catches the next message of a channel once it is taken, and holds back the answer."""

    channel: str
    caught: Arrival | None = None
    ports: tuple[int, int] | None = None
    released: threading.Event = field(default_factory=threading.Event)


class Providers:
    def __init__(self):
        self.arrivals, self.on_arrival = [], lambda arrival, is_held: None
        self.mailbox, self.twilio = _Mailbox(self._take), _Twilio(self._take)
        self._trap, self._lock, self._running = None, threading.Lock(), ExitStack()

    def __enter__(self):
        self._running.enter_context(self.mailbox)
        self._running.enter_context(self.twilio)
        return self

    def __exit__(self, *exception):
        self._running.close()

    def connections(self):
        server = {"host": "127.0.0.1", "port": self.mailbox.port, "security": "none"}
        cap = {"daily_cap": 100_000}
        return [
            {"provider": "smtp", "config": server | cap | {"from_email": "sales@drill.example"}},
            {
                "provider": "twilio",
                "credentials": {"account_sid": "AC1", "auth_token": "token"},
                "config": cap | {"numbers": [OUR_NUMBER]},
            },
        ]

    @contextmanager
    def trap(self, channel):
        self._trap = trap = Trap(channel)
        try:
            yield trap
        finally:
            self._trap = None
            trap.released.set()

    def _take(self, arrival, ports):
        with self._lock:
            self.arrivals.append(arrival)
            trap = self._trap
            if is_held := bool(trap and trap.channel == arrival.channel and not trap.caught):
                trap.ports, trap.caught = ports, arrival
        self.on_arrival(arrival, is_held)
        if is_held:
            trap.released.wait()


class _Mailbox(Mailbox):
    def __init__(self, take):
        super().__init__()
        self._take = take

    async def handle_DATA(self, server, session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        link = mail["List-Unsubscribe"].strip().strip("<>")
        arrival = Arrival(str(mail["X-Nukipa-Message"]), "email", envelope.rcpt_tos[0], str(mail["Subject"]), link)
        # Shielded, because the server cancels this when the sender hangs up.
        await asyncio.shield(asyncio.to_thread(self._take, arrival, (session.peer[1], self.port)))
        return "250 OK"


class _Twilio(FakeServer):
    def __init__(self, take):
        super().__init__()
        self._take = take
        self._server.handle_error = lambda *_: None  # A killed sender cannot be answered.

    def answer(self, request):
        callback = request.form["StatusCallback"]
        (message_id,) = parse_qs(urlsplit(callback).query)["message"]
        arrival = Arrival(message_id, "sms", request.form["To"], request.form["Body"], callback)
        self._take(arrival, (request.client_port, self._server.server_port))
        return 201, {"sid": f"SM{message_id}", "status": "queued"}
