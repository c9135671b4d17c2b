"""A rep who signs in once, before the first kill, and keeps a page open on each web process."""

import time
from contextlib import ExitStack, suppress
from uuid import uuid4

import httpx2
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.drills.waiting import wait_for
from tests.support.processes import PASSWORD

LISTEN_SECONDS = 3


class Rep:
    def __init__(self, client, email, web_urls):
        self._client, self._web_urls, self._sockets, self._opened = client, web_urls, {}, ExitStack()
        self._workspace_id = client.api("GET", "workspace/").json()["id"]
        with httpx2.Client(base_url=web_urls[0], timeout=60, trust_env=False) as browser:
            browser.get("/login/")
            fields = {"username": email, "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            browser.post("/login/", data=fields)
            self._cookie = {"Cookie": f"sessionid={browser.cookies['sessionid']}"}

    def is_signed_in(self, url):
        return httpx2.get(f"{url}/leads/", headers=self._cookie, timeout=60, trust_env=False).status_code == 200

    def wait_to_hear_on(self, url):
        """Until the page there is told of a write through the next web process. Like a page, it reopens its socket
        only if that has ended."""
        other, topics = self._web_urls[(self._web_urls.index(url) + 1) % len(self._web_urls)], set()

        def hears():
            try:
                socket = self._sockets[url] = self._sockets.get(url) or self._open(url)
                made = self._client.api("POST", "contacts/", {"email": f"{uuid4().hex}@live.example"}, via=other)
                topics.add(f"contact:{made.json()['id']}")
                deadline = time.monotonic() + LISTEN_SECONDS
                with suppress(TimeoutError):
                    while topics.isdisjoint(socket.recv(max(deadline - time.monotonic(), 0)).split()):
                        pass
                    return True
            except (OSError, WebSocketException):
                self._sockets.pop(url, None)
            return False

        wait_for(f"a live announcement on {url}", hears)

    def close(self):
        self._opened.close()

    def _open(self, url):
        address = f"{url.replace('http', 'ws', 1)}/live/{self._workspace_id}/"
        opening = connect(address, origin=url, additional_headers=self._cookie, proxy=None, max_queue=None)
        return self._opened.enter_context(opening)
