"""A rep who signs in once, before the first kill, and whose pages must stay live on every web process."""

import time

import httpx2
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from tests.drills.waiting import wait_for
from tests.support.processes import PASSWORD


class Rep:
    def __init__(self, client, email, web_urls):
        self._client, self._web_urls = client, web_urls
        self._workspace_id = client.api("GET", "workspace/").json()["id"]
        self._contact_id = client.api("POST", "contacts/", {"email": "watched@drill.example"}).json()["id"]
        with httpx2.Client(base_url=web_urls[0], timeout=60, trust_env=False) as browser:
            browser.get("/login/")
            fields = {"username": email, "password": PASSWORD, "csrfmiddlewaretoken": browser.cookies["csrftoken"]}
            browser.post("/login/", data=fields)
            self._cookie = {"Cookie": f"sessionid={browser.cookies['sessionid']}"}

    def is_signed_in(self, url):
        return httpx2.get(f"{url}/leads/", headers=self._cookie, timeout=60, trust_env=False).status_code == 200

    def open_sockets(self):
        return [wait_for("a socket to open", lambda url=url: self._open(url)) for url in self._web_urls]

    def hears_on(self, url):
        """Whether a socket there announces a write that went through the next web process."""
        other = self._web_urls[(self._web_urls.index(url) + 1) % len(self._web_urls)]

        def hears():
            if (socket := self._open(url)) is None:
                return False
            with socket:
                self._client.api("POST", f"contacts/{self._contact_id}/notes/", {"text": "Seen?"}, via=other)
                return _announces(socket, f"contact:{self._contact_id}")

        return wait_for(f"an announcement on {url}", hears)

    def _open(self, url):
        address = f"{url.replace('http', 'ws', 1)}/live/{self._workspace_id}/"
        try:
            return connect(address, origin=url, additional_headers=self._cookie, proxy=None, max_queue=None)
        except (OSError, WebSocketException):
            return None


def _announces(socket, topic):
    deadline = time.monotonic() + 5
    try:
        while topic not in socket.recv(max(deadline - time.monotonic(), 0)).split():
            pass
    except (TimeoutError, WebSocketException):
        return False
    return True
