"""A running Nukipa with a populated workspace, and a thin client for it, so that times are the server's."""

import http.client
import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from urllib.parse import urlencode, urlsplit

from tests.bench import landmarks
from tests.support.processes import PASSWORD, LiveTeam, Stack

NO_LIMITS = {"NUKIPA_API_RATE": "1000000/min", "NUKIPA_FORM_RATE": "1000000/min", "NUKIPA_ALLOW_PRIVATE_HOSTS": "1"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


@dataclass(frozen=True)
class Answer:
    text: str
    headers: http.client.HTTPMessage
    seconds: float

    @property
    def json(self):
        return json.loads(self.text)


class Client:
    """One connection, kept open."""

    def __init__(self, port, headers):
        self._connection, self._headers, self._last_used = http.client.HTTPConnection("127.0.0.1", port), headers, 0

    def call(self, method, address, body=None, headers=None):
        parts = urlsplit(address)
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json"}
        if time.monotonic() - self._last_used > 3:  # The server hangs up on idle connections.
            self._connection.close()
            self._connection.connect()
        started = time.perf_counter()
        self._connection.request(
            method, f"{parts.path}?{parts.query}".rstrip("?"), body and body.encode(), self._headers | (headers or {})
        )
        response = self._connection.getresponse()
        content = response.read()
        answer = Answer(content.decode(), response.headers, time.perf_counter() - started)
        self._last_used = time.monotonic()
        assert response.status < 300 or (method, response.status) == ("POST", 302), (address, answer.text[:500])
        return answer

    def get(self, address):
        return self.call("GET", address)


class Site:
    def __init__(self, stack, key, contacts):
        self.stack, self.contacts, self.team = stack, contacts, LiveTeam(stack, "bench", key)
        self.cookie = self._sign_in()

    def api(self):
        return Client(self.stack.port, {"Authorization": f"Bearer {self.team.key}"})

    def dashboard(self):
        return Client(self.stack.port, {"Cookie": self.cookie})

    def visitor(self):
        return Client(self.stack.port, {})

    def connect(self, connection):
        for each in self.team.get("connections/")["results"]:
            if each["provider"] == connection["provider"]:
                self.team.http.delete(f"connections/{each['id']}/")
        return self.team.post("connections/", connection)

    def _sign_in(self):
        page = self.visitor().get("/login/")
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
        fields = urlencode({"username": landmarks.ADMIN, "password": PASSWORD, "csrfmiddlewaretoken": token})
        return _cookies(self.visitor().call("POST", "/login/", fields, FORM | {"Cookie": _cookies(page)}))


def _cookies(answer):
    return "; ".join(cookie.partition(";")[0] for cookie in answer.headers.get_all("Set-Cookie"))


def say(text):
    sys.stderr.write(f"{text}\n")


@contextmanager
def populated(folder, contacts, **environment):
    """A folder that was populated before is used again."""
    stack, key_file = (
        Stack(folder / str(contacts), **NO_LIMITS, **environment, NUKIPA_EQUAL_PRIORITY=""),
        folder / str(contacts) / "key.json",
    )
    if not key_file.exists():
        say(f"Making {contacts:,} contacts ...")
        script = f"from tests.bench.population import populate; populate({contacts})"
        argv = [stack.program, "shell", "--no-imports", "-c", script]
        key_file.write_bytes(subprocess.check_output(argv, env=stack.environment))
    try:
        yield Site(stack.start(), json.loads(key_file.read_text()), contacts)
    finally:
        stack.stop()
