"""Nukipa's callers. Like a load balancer they take the web processes in turn, and like a provider they try again."""

import itertools
import threading
import time
from collections import Counter
from urllib.parse import urlsplit
from uuid import uuid4

import httpx2

from tests.drills.waiting import PATIENCE_SECONDS, Stuck

PAUSE_SECONDS = 0.5


class Refused(Exception):
    pass


class Client:
    def __init__(self, web_urls, key):
        self.answers, self.closing = Counter(), threading.Event()
        self._web_urls, self._key, self._lock = itertools.cycle(web_urls), key, threading.Lock()
        self._http = httpx2.Client(timeout=60, trust_env=False, limits=httpx2.Limits(max_keepalive_connections=0))

    def deliver(self, url, method="POST", via=None, **options):
        """Repeats the request until it gets a 2xx."""
        parts, deadline = urlsplit(url), time.monotonic() + PATIENCE_SECONDS
        path = f"{parts.path}?{parts.query}" if parts.query else parts.path
        while time.monotonic() < deadline and not self.closing.is_set():
            try:
                response = self._http.request(method, (via or next(self._web_urls)) + path, **options)
            except httpx2.TransportError:
                self._count("none")
            else:
                self._count("2xx" if response.is_success else str(response.status_code))
                if response.is_success:
                    return response
                if not response.is_server_error:
                    raise Refused(f"{method} {path} was answered {response.status_code}: {response.text[:300]}")
            self.closing.wait(PAUSE_SECONDS)
        raise Stuck(f"{method} {path} never got a 2xx.")

    def api(self, method, path, body=None, **options):
        headers = {"Authorization": f"Bearer {self._key}", "Idempotency-Key": uuid4().hex}
        return self.deliver(f"/api/v1/{path}", method, json=body, headers=headers, **options)

    def close(self):
        self._http.close()

    def _count(self, answer):
        with self._lock:
            self.answers[answer] += 1
